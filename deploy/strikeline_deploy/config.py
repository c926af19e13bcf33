"""The cluster's TOML file."""

import tomllib
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, Strict, ValidationError

from strikeline_deploy.plan import MAX_SHARDS, ClusterError
from strikeline_protocol.codes import Role, Rulebook, ShardBy
from strikeline_protocol.new_york import OPENS
from strikeline_protocol.text_files import read_text


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class ClassConfig(_Table):
    """The exchange checks the symbols and the settings as it lists them."""

    underlying: str
    series: list[str] = []
    specialist: str | None = None
    market_makers: list[str] | None = None
    open_quoting: bool | None = None
    rulebook: Rulebook | None = None
    protections: list[str] | None = None
    settings: dict[str, Any] | None = None
    previous_close: dict[str, Decimal | str | int] | None = None
    shard_by: ShardBy | None = None
    state: Literal["pre_open", "open"] | None = None


class MemberConfig(_Table):
    name: str
    key: str
    role: Role = "member"


class LimitsConfig(_Table):
    messages_per_s: PositiveInt | None = None
    connections: PositiveInt | None = None
    member_connections: PositiveInt | None = None
    retained_mb: PositiveInt | None = None
    hang_s: PositiveInt | None = None


class Config(_Table):
    data_dir: str | None = None
    shards: int | None = Field(default=None, ge=1, le=MAX_SHARDS)
    shard_by: ShardBy | None = None
    listen: str | None = None
    keys: str | None = None
    members: list[MemberConfig] = []
    limits: LimitsConfig = LimitsConfig()
    pins: dict[str, int] = {}
    hours: Literal["always", "real"] | None = None
    holidays: list[date] = []
    early_closes: dict[Annotated[date, Strict(False)], Annotated[time, Field(gt=OPENS)]] = {}
    wait_for_underlyings: bool = False
    classes: list[ClassConfig] = []


def load_config(path: Path) -> Config:
    try:
        return Config.model_validate(tomllib.loads(read_text(path), parse_float=Decimal))
    except tomllib.TOMLDecodeError as error:
        raise ClusterError(f"{path} is not valid TOML: {error}") from None
    except ValidationError as error:
        mistakes = [f"{path}: {_key(mistake['loc'])}: {_explain(mistake)}" for mistake in error.errors()]
        raise ClusterError("\n".join(mistakes)) from None


def _key(location: tuple[int | str, ...]) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location).removeprefix(".")


def _explain(mistake: Any) -> str:
    return "there is no such key" if mistake["type"] == "extra_forbidden" else str(mistake["msg"]).lower()
