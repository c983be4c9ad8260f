"""Renders the protocol's messages as C."""

from heartlock import __version__
from heartlock.link import messages
from heartlock.util import c_text

ORIGIN = "`make generate` from heartlock.link.messages"
C_TYPES = {
    "B": "uint8_t",
    "H": "uint16_t",
    "h": "int16_t",
    "I": "uint32_t",
    "i": "int32_t",
    "Q": "uint64_t",
}


def _field(name: str, code: str, kind: type) -> str:
    if code.endswith("s"):
        return f"    {'char' if kind is str else 'uint8_t'} {name}[{code[:-1]}];"
    return f"    {C_TYPES[code]} {name};"


def _struct(message: type[messages.Message]) -> str:
    name = c_text.snake_case(message.__name__)
    kinds = message.field_types()
    fields = [_field(field, code, kinds[field]) for field, code in message.field_formats().items()]
    opening = "typedef struct __attribute__((packed)) {"
    return "\n".join([f"// {message.__doc__}", opening, *fields, f"}} hl_msg_{name};"])


def header() -> str:
    constants = {
        "FIRMWARE_VERSION": f'"{__version__}"',
        "PROTOCOL_VERSION": messages.VERSION,
        "REPLY_FLAG": messages.REPLY_FLAG,
        "PAYLOAD_MAX": messages.PAYLOAD_MAX,
        "NAME_SIZE": messages.NAME_SIZE,
        "KEY_SIZE": messages.KEY_SIZE,
        "SIGNAL_SAMPLES_MAX": messages.SIGNAL_SAMPLES_MAX,
        "TRAILER_SIZE": messages.TRAILER_SIZE,
        "SHAPE_ANOMALY_KIND": messages.SHAPE_ANOMALY_KIND,
        "LENGTH_UNKNOWN": f"{messages.LENGTH_UNKNOWN:#x}U",
        "LOCK_AFTER_S_DEFAULT": messages.Settings.lock_after_s,
        "LOCK_AFTER_S_MIN": messages.LOCK_AFTER_S_MIN,
    }
    enums = [
        messages.Command,
        messages.Status,
        messages.Tag,
        messages.Outcome,
        messages.WearerState,
        messages.LockState,
        messages.SensorState,
        messages.ResetCause,
    ]
    structs: list[type[messages.Message]] = [
        messages.Header,
        *messages.Request.__subclasses__(),
        *messages.RECORD_TYPES.values(),
    ]
    return c_text.header_file(
        ORIGIN,
        "HL_MESSAGES_H",
        "\n".join(f"#define HL_{name} {value}" for name, value in constants.items()),
        *(c_text.enum(members) for members in enums),
        *(_struct(message) for message in structs),
    )
