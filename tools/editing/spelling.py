"""Spells drawn values as USDA."""

from __future__ import annotations

from editing.fields import KEYWORDS
from editing.values import LISTS, TEXTUAL, components
from reference import Json

ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})


def quoted(text: str) -> str:
    return f'"{text.translate(ESCAPES)}"'


def asset(path: str) -> str:
    return f"@@@{path}@@@" if "@" in path else f"@{path}@"


def grouped(items: list[str], size: int) -> list[str]:
    return items if size == 1 else [f"({', '.join(items[at : at + size])})" for at in range(0, len(items), size)]


def offset(pair: list[float], more: str = "") -> str:
    parts = [f"offset = {pair[0]}"] * (pair[0] != 0) + [f"scale = {pair[1]}"] * (pair[1] != 1) + [more] * bool(more)
    return f" ({'; '.join(parts)})" if parts else ""


def item(kind: str, held: Json) -> str:
    if kind in ("references", "payloads"):
        data = f"customData = {spell(held['data'])}" if "data" in held else ""
        target = asset(held["asset"]) * bool(held["asset"]) + f"<{held['path']}>" * bool(held["path"])
        return target + offset(held["offset"], data)
    return str(held) if kind == "ids" else quoted(held) if kind in ("tokens", "names") else f"<{held}>"


def spell(value: Json) -> str:
    kind, held = value["type"], value["value"]
    match kind:
        case "block":
            return "None"
        case "animationBlock":
            return "AnimationBlock"
        case "spline" | "arrayEdit" | "unregistered" | "permission":
            return str(held)
        case "dictionary" | "selections":
            return "{ " + "; ".join(f"{it['type']} {quoted(key)} = {spell(it)}" for key, it in held.items()) + " }"
        case "substitutions":
            return "{ " + ", ".join(f"{quoted(key)}: {spell(it)}" for key, it in held.items()) + " }"
        case "sublayers":
            return "[" + ", ".join(asset(path) + offset(pair) for path, pair in held) + "]"
        case "relocates":
            return "{ " + ", ".join(f"<{source}>: <{target}>" for source, target in held) + " }"
        case _ if kind in LISTS:
            return items(kind, held["explicit"])
    name, is_array = kind.removesuffix("[]"), kind.endswith("[]")
    if name in TEXTUAL:
        elements = [(asset if name == "asset" else quoted)(text) for text in (held if is_array else [held])]
    else:
        _, rows, columns = components(name)
        elements = grouped(grouped(held, columns), rows)
    return f"[{', '.join(elements)}]" if is_array else elements[0]


def items(kind: str, held: list[Json]) -> str:
    if len(held) == 1 and kind in ("references", "classes", "targets"):
        return item(kind, held[0])
    return f"[{', '.join(item(kind, it) for it in held)}]" if held else "None"


def statements(subject: str, value: Json) -> list[str]:
    """What gives `subject`, a field or a declaration, the value. A list operation has one for each list."""
    if subject == "comment":
        return [spell(value)]
    subject = KEYWORDS.get(subject, subject)
    if value["type"] not in LISTS:
        return [f"{subject} = {spell(value)}"]
    lists = value["value"].items()
    return [f"{at} {subject} = {items(value['type'], held)}".removeprefix("explicit ") for at, held in lists]


def with_texts(edit: Json) -> Json:
    """The edit, with the `text` of each value that is `spelled`."""
    if "edits" in edit:
        return edit | {"edits": [with_texts(inner) for inner in edit["edits"]]}
    value = edit.get("value")
    return edit | {"text": spell(value)} if isinstance(value, dict) and value.get("spelled") else edit
