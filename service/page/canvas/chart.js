// The best solution and the lower bound over time, closing in on each other.

import { FONT, cssColour, freshContext, number, seconds } from "../dom.js";

const [TOP, RIGHT, BOTTOM] = [8, 8, 20];

function steps(trace, key, toX, toY) {
  const known = trace.filter((point) => point[key] !== null);
  return known.flatMap((point, index) =>
    [known[index - 1] ?? point, point].map((level) => [toX(point.time), toY(level[key])]),
  );
}

function follow(context, points) {
  context.beginPath();
  for (const point of points) context.lineTo(...point);
}

function drawPlaceholder(context, { clientWidth, clientHeight }) {
  Object.assign(context, { fillStyle: cssColour("ground") }).fillRect(0, 0, clientWidth, clientHeight);
  Object.assign(context, { fillStyle: cssColour("muted"), textAlign: "center", textBaseline: "middle" });
  context.fillText("When the two meet, the optimum is proven.", clientWidth / 2, clientHeight / 2);
}

/** `trace` lists { time, best, bound } in order of time; `best` is null until there is a solution. */
export function drawChart(canvas, trace) {
  const context = freshContext(canvas);
  context.font = `12px ${FONT}`;
  if (!trace.length) return drawPlaceholder(context, canvas);
  const values = trace.flatMap(({ best, bound }) => [best, bound]).filter((value) => value !== null);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const instant = least === most; // the two met before the first report, so all there is to show is the bound's rise
  const [low, high] = instant ? [0, most || 1] : [least, most];
  const points = instant ? [{ time: 0, best: null, bound: 0 }, ...trace] : trace;
  const end = Math.max(trace.at(-1).time, 0.01);
  const left = context.measureText(number(high)).width + 8;
  const [width, height] = [canvas.clientWidth - left - RIGHT, canvas.clientHeight - TOP - BOTTOM];
  const toX = (time) => left + (width * time) / end;
  const toY = (value) => TOP + (height * (high - value)) / (high - low);

  Object.assign(context, { textAlign: "right", textBaseline: "middle" });
  for (const value of [low, high]) {
    Object.assign(context, { fillStyle: cssColour("line") }).fillRect(left, toY(value) - 0.5, width, 1);
    Object.assign(context, { fillStyle: cssColour("muted") }).fillText(number(value), left - 6, toY(value));
  }
  context.fillText(seconds(end), left + width, TOP + height + 14);
  Object.assign(context, { textAlign: "left" }).fillText("0 s", left, TOP + height + 14);

  const [best, bound] = ["best", "bound"].map((key) => steps(points, key, toX, toY));
  follow(context, [...best, ...bound.filter(([x]) => x >= best[0]?.[0]).reverse()]);
  Object.assign(context, { fillStyle: `${cssColour("accent")}18` }).fill();
  for (const [curve, colour] of [
    [bound, cssColour("accent")],
    [best, cssColour("obstacle")],
  ]) {
    if (!curve.length) continue;
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 2.5, lineJoin: "round" });
    follow(context, curve);
    context.stroke();
    context.beginPath();
    context.arc(...curve.at(-1), 4, 0, 2 * Math.PI);
    context.fill();
  }
}
