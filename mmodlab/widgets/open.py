"""Opening a sample, a study file or a mesh."""

from typing import Any

import ipywidgets as widgets

from mmodlab.bench.entries import typed_path
from mmodlab.bench.opening import keep_upload
from mmodlab.bundled import sample_names
from mmodlab.errors import InputError
from mmodlab.formats.meshes.reading import MESH_SUFFIXES, METRES_PER_UNIT
from mmodlab.study.finding import UPLOADS
from mmodlab.widgets.controls import Choice, Typed, button, or_all
from mmodlab.widgets.layout import row, words
from mmodlab.widgets.message import Message
from mmodlab.widgets.panel import Panel


class OpenPanel(Panel):
    """A sample, or your own study file or mesh, by path or by upload."""

    def _build(self) -> list[Any]:
        link = self._link
        self._message = Message(link.messages, "Open", is_passing=True)
        self._sample = Choice(link, "Sample", self._open_sample, or_all("Choose…", sample_names()))
        self._path = Typed(link, "Path", None, placeholder="study.toml or mesh.obj")
        self._units = Choice(link, "Mesh units", None, or_all("As in the file", METRES_PER_UNIT))
        self._upload = widgets.FileUpload(description="Upload", multiple=True)
        self._upload.observe(lambda _: link.request(self._message, self._open_upload), "value")
        return [
            self._sample,
            words("Your own spacecraft", "heading"),
            self._path,
            self._units,
            row(button(link, "Open", self._message, self._open_path), self._upload),
            self._message,
            words(
                f"A study file (.toml), or a mesh ({', '.join(MESH_SUFFIXES)}), which gets a "
                "placeholder shield and mission for you to edit. Upload either together with the "
                f"files that it names. Uploads are kept in {UPLOADS}, beside the notebook."
            ),
            words(
                "Jupyter silently drops an upload of over 10 MB, or 250 MB under mmodlab lab. "
                "Bring a larger file in with the file browser, and give its path."
            ),
        ]

    def _open_sample(self, name: str | None) -> None:
        if name is not None:
            self.bench.open(name)

    def _open_path(self) -> str:
        path = typed_path(self._path.value)
        if not path:
            raise InputError("Type the path of a file, or upload one.")
        self.bench.open(path, self._units.value)
        # The next mesh may be in other units, and must not take these unasked.
        self._units.show(None)
        sizes = "; ".join(f"{part.name}: {part._summary()}" for part in self.bench.study.parts[:3])
        return f"Opened. Check the size. {sizes}."

    def _open_upload(self) -> str:
        sent, self._upload.value = self._upload.value, ()
        if not sent:
            return ""
        path = keep_upload({file["name"]: bytes(file["content"]) for file in sent})
        self._path.show(str(path))
        return self._open_path()

    def _follow(self) -> None:
        self._sample.show(None)
