"""The `strikeline admin` commands for members, and for checkpoints."""

from dataclasses import asdict
from enum import StrEnum
from typing import Annotated

import typer

from strikeline_protocol.text_files import plain
from strikeline_tools.commands.admin import operator_of
from strikeline_tools.options import AsJson, Connect, DataDir, KeyOption
from strikeline_tools.terminal import print_json

Name = Annotated[str, typer.Argument(metavar="MEMBER")]

_CHECKPOINT_TIMEOUT_S = 300


class RoleName(StrEnum):
    member = "member"
    away = "away"
    operator = "operator"


def admit(
    name: Name,
    public_key: Annotated[str, typer.Argument(metavar="PUBLIC_KEY")],
    role: RoleName = RoleName.member,
    data_dir: DataDir = None,
    connect: Connect = None,
    key: KeyOption = None,
) -> None:
    """Let a key log in under a name. Any key that the name had before stops working.

    Example: strikeline admin admit CAROL "$(strikeline keys CAROL --public)"
    """
    with operator_of(data_dir, connect, key) as operator:
        operator.admit(name, public_key, role=role.value)
    print(plain(f"Admitted {name}."))


def suspend(name: Name, data_dir: DataDir = None, connect: Connect = None, key: KeyOption = None) -> None:
    """Cancel a member's orders and quotes, and reject its requests.

    Example: strikeline admin suspend CAROL
    """
    with operator_of(data_dir, connect, key) as operator:
        operator.suspend(name)
    print(plain(f"Suspended {name}."))


def reinstate(name: Name, data_dir: DataDir = None, connect: Connect = None, key: KeyOption = None) -> None:
    """End a suspension.

    Example: strikeline admin reinstate CAROL
    """
    with operator_of(data_dir, connect, key) as operator:
        operator.reinstate(name)
    print(plain(f"Reinstated {name}."))


def revoke(name: Name, data_dir: DataDir = None, connect: Connect = None, key: KeyOption = None) -> None:
    """Cancel a member's orders and quotes, end its sessions, and never admit its key again.

    Example: strikeline admin revoke CAROL
    """
    with operator_of(data_dir, connect, key) as operator:
        operator.revoke(name)
    print(plain(f"Revoked {name}."))


def members(data_dir: DataDir = None, connect: Connect = None, key: KeyOption = None, as_json: AsJson = False) -> None:
    """Show who is admitted, suspended or revoked.

    Example: strikeline admin members
    """
    with operator_of(data_dir, connect, key) as operator:
        found = operator.members()
    if as_json:
        print_json({"members": [asdict(each) for each in found]})
        return
    for each in found:
        print(plain(f"{each.member:<16} {each.role:<9} {each.standing:<10} {each.key or 'no key'}"))
    if not found:
        print("No one is admitted, suspended or revoked.")


def checkpoint(data_dir: DataDir = None, connect: Connect = None, key: KeyOption = None) -> None:
    """Take a checkpoint now, as before a backup.

    Example: strikeline admin checkpoint
    """
    with operator_of(data_dir, connect, key) as operator:
        print(f"Took a checkpoint at sequence {operator.checkpoint(timeout=_CHECKPOINT_TIMEOUT_S):,}.")
