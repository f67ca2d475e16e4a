"""The routes, the page and the guard as one application."""

from pathlib import Path
from typing import Any

from fastapi import FastAPI, HTTPException, Response
from fastapi.responses import FileResponse, RedirectResponse
from pydantic.json_schema import models_json_schema

from tiltdrain.service import board_routes, job_routes
from tiltdrain.service.backing import Backing
from tiltdrain.service.guard import Guard
from tiltdrain.service.problems import explain_errors
from tiltdrain.service.schemas import BODIES
from tiltdrain.tilt.version import __version__

# Stated here because the system's table may be wrong, and a browser then refuses the modules.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PAGE = Path(__file__).parent / "page"
_PAGE_FILES = {file.relative_to(_PAGE).as_posix(): file for file in _PAGE.rglob("*") if file.suffix in _MEDIA_TYPES}
_WITHOUT_FOLDER = {file.name: name for name, file in _PAGE_FILES.items()}  # as earlier releases served them


def _page_file(name: str) -> Response:
    if name in _PAGE_FILES:
        return FileResponse(_PAGE_FILES[name], media_type=_MEDIA_TYPES[_PAGE_FILES[name].suffix])
    if name in _WITHOUT_FOLDER:
        return RedirectResponse(_WITHOUT_FOLDER[name])
    raise HTTPException(404, "the page has no such file")


class _Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """Add what FastAPI cannot see: the bodies that routes read for themselves, and the token."""
        if self.openapi_schema is None:
            description = super().openapi()
            bodies = [(model, "validation") for model in BODIES]
            _, schemas = models_json_schema(bodies, ref_template="#/components/schemas/{model}")  # type: ignore[arg-type]
            description["components"]["schemas"] |= schemas["$defs"]
            description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
            description["security"] = [{}, {"token": []}]
        return super().openapi()


def create_app(backing: Backing, *, token: str | None, local: bool) -> FastAPI:
    app = _Application(
        title="tiltdrain",
        summary="Drain and fill boards under global control.",
        version=__version__,
        docs_url=None,  # both viewers load their scripts from the network
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backing = backing
    app.include_router(job_routes.router)
    app.include_router(board_routes.router)
    app.add_api_route("/", lambda: _page_file("index.html"), include_in_schema=False)
    app.add_api_route("/page/{name:path}", _page_file, include_in_schema=False)
    app.add_middleware(Guard, token=token, local=local)
    explain_errors(app)
    return app
