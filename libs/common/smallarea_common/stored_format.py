"""The version of what is stored, which every artifact and backup carries."""

from smallarea_common.errors import Kind, SmallAreaError

FORMAT = 2


def check_format(found: object) -> None:
    if int(str(found)) > FORMAT:
        raise SmallAreaError(
            f"The stored data has format {found}, and this smallarea reads up to {FORMAT}. "
            "Upgrade smallarea.",
            Kind.CONFLICT,
        )
