"""Pages run by Streamlit's AppTest, with no browser."""

import secrets

from streamlit.testing.v1 import AppTest

from pesd.model.resources import APP_FOLDER
from pesd.ui import visitors
from pesd.ui.navigation import PAGES


class Guest:
    """One visitor. Set up their work through `visitor`, then `open` a page by its name."""

    def __init__(self):
        self.token = secrets.token_hex(16)

    @property
    def visitor(self):
        return visitors._everyone.get(self.token)

    def open(self, page, **query):
        """A new connection straight to the page, as after a reload or a deep link."""
        app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120)
        app.session_state["browser-token"] = self.token
        app.query_params.update(query)
        return run(app.switch_page(PAGES[page][0]))


def run(app_or_widget):
    """Run the page, and check that it raised nothing."""
    app = app_or_widget.run()
    assert [error.value for error in app.exception] == []
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def text_of(app):
    """What the page says in Markdown, alerts and metrics, with the escapes undone."""
    kinds = ("markdown", "caption", "subheader", "success", "info", "warning", "error", "metric")
    text = "\n".join(element.value for kind in kinds for element in getattr(app, kind))
    return text.replace("\\", "").replace("\u2060", "")
