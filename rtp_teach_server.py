"""A Jupyter server extension: a saved notebook keeps the still picture of each live figure.

The live view dies with its kernel, but JupyterLab would still prefer it, and show an error.
Every server of the environment imports this file, so it stands apart from the package and NumPy.
"""

from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def keep_still_pictures(model: dict[str, Any], **_: object) -> None:
    if model.get("type") == "notebook" and model.get("content"):
        for cell in model["content"].get("cells", []):
            for output in cell.get("outputs", []):
                data = output.get("data", {})
                if "".join(data.get("text/plain", "")).startswith("<Interactive figure:"):
                    data.pop(WIDGET_VIEW, None)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(keep_still_pictures)
