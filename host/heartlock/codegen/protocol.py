"""Renders the protocol's messages as C, with their docstrings as comments."""

import ast
import inspect
from enum import IntEnum
from functools import cache
from itertools import pairwise

from heartlock import __version__
from heartlock.link import messages
from heartlock.util import c_text

_ORIGIN = "`make generate` from heartlock.link.messages"
_C_TYPES = {
    "B": "uint8_t",
    "H": "uint16_t",
    "h": "int16_t",
    "I": "uint32_t",
    "i": "int32_t",
    "Q": "uint64_t",
}

# Each constant's name in messages.py, and in C.
_CONSTANTS = {
    "VERSION": "HL_PROTOCOL_VERSION",
    "REVISION": "HL_PROTOCOL_REVISION",
    "REPLY_FLAG": "HL_REPLY_FLAG",
    "PAYLOAD_MAX": "HL_PAYLOAD_MAX",
    "NAME_SIZE": "HL_NAME_SIZE",
    "KEY_SIZE": "HL_KEY_SIZE",
    "VISITS_MAX": "HL_VISITS_MAX",
    "SERIAL_SIZE_MAX": "HL_SERIAL_SIZE_MAX",
    "SIGNAL_SAMPLES_MAX": "HL_SIGNAL_SAMPLES_MAX",
    "TRAILER_SIZE": "HL_TRAILER_SIZE",
    "SHAPE_ANOMALY_KIND": "HL_SHAPE_ANOMALY_KIND",
    "BUTTON_KIND": "HL_BUTTON_KIND",
    "NEW_STREAM": "HL_NEW_STREAM",
    "TREND_BPM_ONE": "HL_TREND_BPM_ONE",
    "LENGTH_UNKNOWN": "HL_LENGTH_UNKNOWN",
    "LOCK_AFTER_S_DEFAULT": "HL_LOCK_AFTER_S_DEFAULT",
    "LOCK_AFTER_S_MIN": "HL_LOCK_AFTER_S_MIN",
}

# Each enum's C type. The core already has an hl_status and an hl_outcome.
_ENUMS: dict[type[IntEnum], str] = {
    messages.Command: "hl_command",
    messages.Status: "hl_app_status",
    messages.Tag: "hl_tag",
    messages.Outcome: "hl_job_outcome",
    messages.WearerState: "hl_wearer_state",
    messages.DiaryPart: "hl_diary_part",
    messages.Ending: "hl_ending",
    messages.Measure: "hl_measure",
    messages.LockState: "hl_lock_state",
    messages.SensorState: "hl_sensor_state",
    messages.ResetCause: "hl_reset_cause",
}

_INT32_MAX = 2**31 - 1


def _docstrings_in(body: list[ast.stmt]) -> dict[str, str]:
    """The string after each assignment, by the name assigned. Python keeps none at run time."""
    found = {}
    for statement, following in pairwise(body):
        match statement, following:
            case (
                ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)),
                ast.Expr(ast.Constant(str(text))),
            ):
                found[name] = text
    return found


@cache
def _module_body() -> list[ast.stmt]:
    return ast.parse(inspect.getsource(messages)).body


def _member_docstrings(owner: type) -> dict[str, str]:
    """The docstrings of a class's attributes, including those that it inherits."""
    ancestors = {each.__name__ for each in owner.__mro__}
    found: dict[str, str] = {}
    for statement in _module_body():
        if isinstance(statement, ast.ClassDef) and statement.name in ancestors:
            found |= _docstrings_in(statement.body)
    return found


def _packed_typedef(keyword: str, name: str, owner: type, members: dict[str, str]) -> str:
    """A struct or an enum. `members` maps each line of its body to that line's comment."""
    width = max(map(len, members))
    body = [f"{c_text.INDENT}{line:{width}} // {comment}" for line, comment in members.items()]
    opening = f"typedef {keyword} __attribute__((packed)) {{"
    return "\n".join([f"// {owner.__doc__}", opening, *body, f"}} {name};"])


def _struct_name(message: type[messages.Message]) -> str:
    return f"hl_msg_{c_text.snake_case(message.__name__)}"


def _constant(name: str, c_name: str) -> str:
    value = getattr(messages, name)
    literal = f"{value:#x}U" if value > _INT32_MAX else str(value)
    return f"// {_docstrings_in(_module_body())[name]}\n#define {c_name} {literal}"


def _enum(members: type[IntEnum], c_type: str) -> str:
    """Packed, so that the type takes one byte as it does on the wire."""
    if members is messages.Tag:
        comments = {each.TAG.name: _struct_name(each) for each in messages.RECORD_TYPES.values()}
    else:
        comments = _member_docstrings(members)
    prefix = f"HL_{c_text.snake_case(members.__name__).upper()}"
    lines = {f"{prefix}_{each.name} = {each.value},": comments[each.name] for each in members}
    return _packed_typedef("enum", c_type, members, lines)


def _field(name: str, code: str, kind: type) -> str:
    if code.endswith("s"):
        return f"{'char' if kind is str else 'uint8_t'} {name}[{code[:-1]}];"
    return f"{_C_TYPES[code]} {name};"


def _struct(message: type[messages.Message]) -> str:
    kinds, comments = message.field_types(), _member_docstrings(message)
    lines = {
        _field(name, code, kinds[name]): comments[name]
        for name, code in message.field_formats().items()
    }
    return _packed_typedef("struct", _struct_name(message), message, lines)


def header() -> str:
    """The text of messages.h."""
    structs: list[type[messages.Message]] = [
        messages.Header,
        *messages.Request.__subclasses__(),
        *messages.RECORD_TYPES.values(),
    ]
    return c_text.header_file(
        _ORIGIN,
        "HL_MESSAGES_H",
        f'// The release, as INFO reports it.\n#define HL_FIRMWARE_VERSION "{__version__}"',
        *(_constant(name, c_name) for name, c_name in _CONSTANTS.items()),
        *(_enum(members, c_type) for members, c_type in _ENUMS.items()),
        *(_struct(message) for message in structs),
    )
