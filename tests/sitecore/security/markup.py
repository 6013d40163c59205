"""Finds the script in a page that the content security policy would block."""

from html.parser import HTMLParser


def scripts_in(markup):
    found = []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            given = dict(attributes)
            if tag == "script" and "src" not in given and given.get("type") != "application/json":
                found.append("<script>")
            for name, value in attributes:
                if name.startswith("on") or (value or "").lower().startswith("javascript:"):
                    found.append(f"<{tag} {name}>")

    Reader().feed(markup)
    return found
