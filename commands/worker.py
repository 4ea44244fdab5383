"""`coastline worker`: run a dashboard's jobs, through Redis."""

import argparse

from engine import InputError
from pages.shared.dashboard import dashboard
from runtime import settings
from runtime.storage.workspace import workspace


def add_flags(parser: argparse.ArgumentParser) -> None:
    """A worker takes its settings from the environment."""


def run(args: argparse.Namespace) -> None:
    if not settings.redis_url():
        raise InputError("a worker needs COASTLINE_REDIS_URL")
    # Building the dashboard registers the task.
    dashboard()
    workspace().runner.work(settings.job_slots(), settings.may_fork())
