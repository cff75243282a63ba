"""Every setting, read from environment variables that start with SMALLAREA_."""

import re
from pathlib import Path

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from smallarea_common.errors import SmallAreaError

SERVICES = ("geography", "extraction", "statistics", "simulation", "export")

# The host goes into the page's Content-Security-Policy, so it must be a plain one.
_HOST = r"https?://[A-Za-z0-9.-]+(:\d+)?"


class Settings(BaseSettings):
    """docs/settings.md explains each of these."""

    model_config = SettingsConfigDict(env_prefix="SMALLAREA_", env_ignore_empty=True, frozen=True)

    home: Path = Field(default_factory=lambda: user_data_path("smallarea", appauthor=False))
    url: str | None = None
    token: SecretStr | None = None

    host: str = "127.0.0.1"
    port: int = Field(default=0, ge=0, le=65535)
    metrics_port: int | None = Field(default=None, ge=0, le=65535)
    log_level: str = Field(default="INFO", pattern="^(?i:debug|info|warning|error)$")
    service_token: SecretStr | None = None
    tls_folder: Path | None = None
    proxy_hops: int = Field(default=0, ge=0)

    geography_address: str | None = None
    extraction_address: str | None = None
    statistics_address: str | None = None
    simulation_address: str | None = None
    export_address: str | None = None

    database_url: SecretStr | None = None
    s3_url: str | None = None
    s3_bucket: str = "smallarea"
    s3_region: str = "us-east-1"
    s3_access_key: str | None = None
    s3_secret_key: SecretStr | None = None

    dask_scheduler: str | None = None
    dask_wait_seconds: float = Field(default=60, gt=0)

    base_map_url: str | None = None
    base_map_credit: str = ""
    geocoder_url: str | None = None

    concurrent_jobs: int = Field(default=4, ge=1)
    running_per_user: int = Field(default=2, ge=1)
    waiting_per_user: int = Field(default=100, ge=1)
    simulations_per_study: int = Field(default=99_999, ge=1)
    max_core_hours: float = Field(default=4, gt=0)
    lease_seconds: float = Field(default=30, gt=0)
    max_attempts: int = Field(default=5, ge=1)
    outage_seconds: float = Field(default=1800, ge=0)
    max_upload_bytes: int = Field(default=32 << 30, gt=0)

    @field_validator("base_map_url", "geocoder_url")
    @classmethod
    def _is_a_web_address(cls, url: str | None, setting: ValidationInfo) -> str | None:
        if url and not re.fullmatch(rf"{_HOST}(/\S*)?", url):
            raise ValueError("it must start with http:// or https:// and one host's name, no {s}")
        blanks = ("{z}", "{x}", "{y}") if setting.field_name == "base_map_url" else ("{query}",)
        if url and not all(blank in url for blank in blanks):
            raise ValueError(f"it must hold {', '.join(blanks)}")
        return url


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        # The values are left out: some are secrets.
        faults = (f"SMALLAREA_{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors())
        raise SmallAreaError(" ".join(faults)) from None


def require(value: SecretStr | str | None, name: str, purpose: str) -> str:
    """A setting that has no safe default."""
    if value is None:
        raise SmallAreaError(f"Set SMALLAREA_{name.upper()}: it is {purpose}.")
    return value.get_secret_value() if isinstance(value, SecretStr) else value
