"""Passwords kept in Prefect. One is fetched inside the step that needs it, so it is never a parameter."""

from ..tasks.study.errors import EconlifeError, InputError
from .environment import configure_prefect


def prefect_secret(name: str) -> str:
    configure_prefect()
    from prefect.blocks.system import Secret

    from .server import SERVER_FAULTS, check_reachable, configured_url, fault_text

    unread = f"Cannot read the Secret block {name!r}."
    try:
        if configured_url():  # or a wrong address would pass for a missing block
            check_reachable(or_direct=False)
        return str(Secret.load(name, _sync=True).get())  # type: ignore[call-arg,union-attr]
    except EconlifeError as error:
        raise EconlifeError(f"{unread} {error}") from None
    except ValueError:
        raise InputError(f"Prefect has no Secret block named {name!r}. Create it, or mend `password_secret`.") from None
    except SERVER_FAULTS as error:
        raise EconlifeError(
            f"{unread} The Prefect server {fault_text(error)}. Mend it, or use `password_env`."
        ) from None
