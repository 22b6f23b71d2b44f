"""The one source of HTML: the macros in templates/, which escape all text that they are given."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

_ENVIRONMENT = Environment(
    loader=PackageLoader("mmodlab"),
    autoescape=True,
    undefined=StrictUndefined,  # a misspelt name must not show as an empty cell
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


def macros(file_name: str) -> Any:
    """The macros of a template file, as functions.

    Parameters
    ----------
    file_name : str
        The name of a file in mmodlab/templates.

    Returns
    -------
    jinja2.environment.TemplateModule
        It has each macro as an attribute. A macro escapes any plain `str`, and returns `Markup`,
        which another macro takes as it is. An f-string or `str.join` turns `Markup` back into
        plain text, so put pieces together with `+` or in a macro.
    """
    return _ENVIRONMENT.get_template(file_name).module
