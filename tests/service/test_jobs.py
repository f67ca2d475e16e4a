import gzip
import io
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import tiltdrain
from tests.service.server import DRAINING, TRAPPED, endless_solve
from tests.support.oracles import fewest_obstacles, stuck_pixels
from tiltdrain.formats.boards.registry import WRITABLE, encode_board
from tiltdrain.formats.result_files import solution_from_json

BOARD = tiltdrain.parse(TRAPPED)
CNF = "p cnf 2 3\n1 2 0\n-1 2 0\n1 -2 0\n"


def obstacles_of(result):
    return [tuple(pixel) for pixel in result["obstacles"]]


def test_the_shortest_request_works_as_curl_sends_it(server):
    body = json.dumps({"task": "solve", "board": TRAPPED, "options": {"time_limit": 10}})
    response = server.http.post(
        "/api/jobs", content=body, headers={"Content-Type": "application/x-www-form-urlencoded"}
    )
    assert response.status_code == 202
    last = server.finished(response.json()["id"])
    assert server.http.get(response.headers["location"]).json() == last
    assert (last["state"], last["result"]["status"]) == ("done", "optimal")
    assert last["result"]["objective"] == fewest_obstacles(BOARD) > 0
    assert not stuck_pixels(BOARD, obstacles_of(last["result"]))
    assert server.http.get("/api/jobs?last=1").json() == [{key: last[key] for key in last if key != "result"}]


@pytest.mark.parametrize(
    ("job", "local"),
    [
        ({"task": "check", "board": TRAPPED}, lambda: tiltdrain.check(BOARD)),
        ({"task": "check", "board": TRAPPED, "options": {"model": "s1"}}, lambda: tiltdrain.check(BOARD, model="S1")),
        (
            {"task": "sinks", "board": TRAPPED, "options": {"anywhere": True}},
            lambda: tiltdrain.sinks(BOARD, anywhere=True),
        ),
        ({"task": "approx", "board": TRAPPED, "options": {"scale": 3}}, lambda: tiltdrain.approximate(BOARD, scale=3)),
        ({"task": "reduce", "cnf": CNF}, lambda: tiltdrain.reduce(tiltdrain.Formula([[1, 2], [-1, 2], [1, -2]]))),
        (
            {"task": "plan", "board": DRAINING, "options": {"fill": True}},
            lambda: tiltdrain.plan(tiltdrain.parse(DRAINING), fill=True),
        ),
    ],
)
def test_each_task_answers_as_the_library_does_and_has_a_picture(server, job, local):
    job_id = server.submit(job)
    result, expected = server.finished(job_id)["result"], local().to_json()
    expected.pop("runtime", None)
    assert {key: result[key] for key in expected} == expected
    picture = server.http.get(f"/api/jobs/{job_id}/picture")
    assert picture.headers["content-type"] == "image/svg+xml"
    assert ElementTree.fromstring(picture.content).tag.endswith("svg")


def test_the_picture_of_a_solution_is_the_one_that_draw_makes(server):
    job_id = server.submit({"task": "approx", "board": TRAPPED, "options": {"scale": 3}})
    server.finished(job_id)
    for format in ("svg", "png", "tex"):
        expected = tiltdrain.draw(tiltdrain.approximate(BOARD, scale=3), format=format)
        assert server.http.get(f"/api/jobs/{job_id}/picture", params={"format": format}).content == expected


def test_a_picture_takes_a_printed_width_and_shows_the_costs(server):
    costs = [[1 + (x + y) % 3 for x in range(7)] for y in range(7)]
    last = server.finished(server.submit({"task": "solve", "board": TRAPPED, "options": {"costs": costs}}))
    expected = tiltdrain.draw(BOARD, solution=solution_from_json(last["result"]), costs=costs, width="5cm")
    assert server.http.get(f"/api/jobs/{last['id']}/picture?width=5cm").content == expected
    assert server.http.get(f"/api/jobs/{last['id']}/picture?width=wide").status_code == 422


def test_a_plan_may_start_from_a_solution(server):
    solution = server.result({"task": "solve", "board": TRAPPED})
    last = server.finished(server.submit({"task": "plan", "board": TRAPPED, "solution": solution}))
    assert last["result"]["obstacles"] == solution["obstacles"]
    animation, still = (server.http.get(f"/api/jobs/{last['id']}/picture?format={kind}") for kind in ("gif", "png"))
    assert Image.open(io.BytesIO(animation.content)).n_frames > 1
    assert Image.open(io.BytesIO(still.content)).format == "PNG"


def test_a_plan_without_moves_has_a_picture_but_no_animation(server):
    last = server.finished(server.submit({"task": "plan", "board": TRAPPED}))
    still, animation = (server.http.get(f"/api/jobs/{last['id']}/picture?format={kind}") for kind in ("svg", "gif"))
    assert (still.status_code, animation.status_code) == (200, 409)
    assert "infeasible" in animation.json()["detail"]


def test_constraints_reach_the_solver(server):
    def solved(**options):
        return server.result({"task": "solve", "board": TRAPPED, "options": options})

    free = solved()
    moved = solved(keep_out=free["obstacles"])
    assert not set(obstacles_of(free)) & set(obstacles_of(moved))
    assert not stuck_pixels(BOARD, obstacles_of(moved))
    assert solved(costs=[[7] * 7] * 7)["objective"] == 7 * free["objective"]
    shaped = solved(connected=True, no_new_holes=True)
    assert shaped["objective"] == tiltdrain.solve(BOARD, connected=True, no_new_holes=True).objective
    hopeless = solved(keep_out=np.argwhere(BOARD.free.T).tolist())
    assert hopeless["status"] == "infeasible"
    assert tuple(hopeless["traps"][0]["pixel"]) in stuck_pixels(BOARD)


def test_bounds_arrive_live_and_cancelling_keeps_the_best(server):
    job = endless_solve()
    job_id, waiting = server.submit(job), server.submit({"task": "check", "board": TRAPPED})
    events = server.events(job_id)
    live = next(event for event in events if event["result"])
    assert live["state"] == "running"
    assert live["progress"]["lower_bound"] < live["progress"]["objective"]

    assert server.http.delete(f"/api/jobs/{waiting}").json()["state"] == "cancelled"
    assert server.http.get(f"/api/jobs/{waiting}/picture").status_code == 409
    cancelled = server.http.delete(f"/api/jobs/{job_id}").json()
    assert cancelled["state"] == "cancelled"
    assert list(events)[-1] == cancelled
    assert cancelled["result"]["objective"] <= live["result"]["objective"]
    board = tiltdrain.parse(job["board"])
    assert tiltdrain.check(board.with_obstacles(cancelled["result"]["obstacles"])).drainable


def test_cancelling_a_finished_job_changes_nothing(server):
    last = server.finished(server.submit({"task": "check", "board": TRAPPED}))
    assert server.http.delete(f"/api/jobs/{last['id']}").json() == last


@pytest.mark.filterwarnings("ignore::tiltdrain.TiltdrainWarning")
@pytest.mark.parametrize("format", WRITABLE)
def test_a_file_of_each_format_can_be_uploaded(server, format):
    content = encode_board(BOARD, format, lossy=True)
    form = {"task": "check", "options": json.dumps({"sinks": [[3, 6]]})}
    assert server.result(files={"file": ("upload", content)}, data=form) == tiltdrain.check(BOARD).to_json()


def test_a_packed_formula_can_be_uploaded_and_its_warnings_are_kept(server):
    file = ("f.cnf.gz", gzip.compress(CNF.replace("2 3", "2 9", 1).encode()))
    last = server.finished(server.submit(files={"file": file}, data={"task": "reduce"}))
    assert last["result"] == server.result({"task": "reduce", "cnf": CNF})
    assert "9" in last["warnings"][0]


def test_a_file_becomes_rows_with_the_options_for_reading(server):
    image = io.BytesIO()
    Image.fromarray(np.kron(~BOARD.free, np.ones((4, 4), bool))).save(image, "PNG")
    read = server.http.post("/api/boards", files={"file": image.getvalue()}, data={"invert": "true", "cell_size": 4})
    assert read.json()["board"]["rows"] == [row.replace("S", ".") for row in TRAPPED["rows"]]

    moved = server.http.post("/api/boards", files={"file": b"POLYGON ((5 7, 8 7, 8 8, 5 8, 5 7))"}).json()
    assert moved["board"] == {"version": 1, "rows": ["..."]}
    assert moved["origin"] == [5, 7]
    assert "5,7" in moved["warnings"][0]


def test_marks_and_an_automatic_cell_size_reach_the_reader(server):
    marks = {"free": [" ", ","], "sink_mark": "G"}
    read = server.http.post("/api/boards", files={"file": b"WWWWW\nW ,GW\nWWWWW\n"}, data=marks)
    assert read.json()["board"]["rows"] == ["#####", "#..S#", "#####"]
    refusal = server.http.post("/api/boards", files={"file": b"WWWWW\nW ,GW\nWWWWW\n"}).json()["detail"]
    assert '"wall"' in refusal or '"free"' in refusal
    assert "--" not in refusal

    cave, image = tiltdrain.generate("maze", 21), io.BytesIO()
    Image.fromarray(np.kron(cave.free, np.ones((9, 9), bool))).save(image, "PNG")
    read = server.http.post("/api/boards", files={"file": image.getvalue()}, data={"cell_size": "auto"})
    assert tiltdrain.parse(read.json()["board"]) == tiltdrain.parse(image.getvalue(), cell_size=9)


def test_a_ros_map_is_read_with_an_uploaded_image_and_never_with_one_on_the_server(server, tmp_path):
    Image.fromarray(np.array([[254, 205, 0, 254]], np.uint8)).save(tmp_path / "map.pgm")
    settings = "resolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    name = str(tmp_path / "map.yaml")
    for entry in (tmp_path / "map.pgm", "map.pgm"):
        (tmp_path / "map.yaml").write_text(text := f"image: {entry}\n{settings}")
        assert tiltdrain.read(name).free.tolist() == [[True, False, False, True]]  # so the entry does lead there
        for path, form in [("boards", {}), ("boards", {"format": "ros"}), ("jobs", {"task": "sinks"})]:
            refused = server.http.post(f"/api/{path}", files={"file": (name, text)}, data=form)
            assert refused.status_code == 422
            assert "image" in refused.json()["detail"]

        other = b"P5 2 1 255 " + bytes([0, 254])
        read = server.http.post("/api/boards", files={"file": (name, text), "image": other})
        assert read.json()["board"]["rows"] == ["#."]


@pytest.mark.parametrize("scaled", [False, True])
def test_a_formula_goes_to_a_board_and_its_solution_back_to_the_only_assignment(server, scaled):
    reduction = server.result({"task": "reduce", "cnf": CNF, "options": {"scaled": scaled}})
    solution = server.result({"task": "solve", "board": reduction["board"], "options": {"scale": 3 if scaled else 1}})
    assert solution["objective"] == reduction["budget"]
    question = {"cnf": CNF, "scaled": scaled, "solution": solution}
    assert server.http.post("/api/assignments", json=question).json() == {"assignment": [1, 2], "reason": None}
    question["solution"] = {"obstacles": [], "scale": solution["scale"]}
    refused = server.http.post("/api/assignments", json=question).json()
    assert refused["assignment"] is None
    assert refused["reason"]


def test_a_generated_board_is_the_librarys(server):
    generated = server.http.get("/api/boards/cave?size=20&seed=3").json()["board"]
    assert tiltdrain.parse(generated) == tiltdrain.generate("cave", 20, seed=3)


def test_a_vast_boundary_is_checked_and_solved(server):
    side = 10**9
    board = {"version": 1, "boundary": [[[0, 0], [side, 0], [side, side], [0, side]]], "sinks": [[0, 0]]}
    assert server.result({"task": "check", "board": board})["drainable"]
    assert server.result({"task": "solve", "board": board, "options": {"keep_out": [[5, 5]]}})["objective"] == 0


def test_a_vast_scale_is_solved_certified_and_drawn(server, tmp_path):
    job_id = server.submit({"task": "solve", "board": TRAPPED, "options": {"scale": 10**5, "certificate": True}})
    solution = solution_from_json(server.finished(job_id)["result"])
    (tmp_path / "proof.json").write_bytes(server.http.get(f"/api/jobs/{job_id}/certificate").content)
    assert solution.scale == 10**5
    assert tiltdrain.verify(BOARD, solution, certificate=tmp_path / "proof.json").proven_optimal
    assert server.http.get(f"/api/jobs/{job_id}/picture").status_code == 200


def test_a_warning_names_the_option_and_not_the_flag(server):
    last = server.finished(server.submit({"task": "solve", "board": {"rows": ["S#."]}}))
    assert last["result"]["objective"] == 1
    assert '"drop_sinkless"' in last["warnings"][0]
    assert (
        server.result({"task": "solve", "board": {"rows": ["S#."]}, "options": {"drop_sinkless": True}})["objective"]
        == 0
    )
