"""Passwords kept in Prefect. One is fetched inside the step that needs it, so it is never a parameter."""

from ..tasks.study.errors import InputError
from .environment import configure_prefect


def prefect_secret(name: str) -> str:
    configure_prefect()
    from prefect.blocks.system import Secret

    try:
        return str(Secret.load(name, _sync=True).get())  # type: ignore[call-arg,union-attr]
    except ValueError:
        raise InputError(f"Prefect has no Secret block named {name!r}. Create it, or mend `password_secret`.") from None
