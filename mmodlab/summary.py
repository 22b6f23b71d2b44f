"""Outcomes that show as a short list of labelled lines, in a terminal and in a notebook."""


class Summary:
    def _lines(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def __str__(self) -> str:
        return "\n".join(f"{label + ':':<24}{value}" for label, value in self._lines())

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from mmodlab.templating import macros  # only a notebook waits for Jinja

        return str(macros("notebook.html").summary(self._lines()))
