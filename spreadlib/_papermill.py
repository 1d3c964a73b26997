"""papermill's own command, with the kernel's messages encrypted. ``make`` runs the lessons by it.

Otherwise a notebook's outputs cross the loopback interface in plain text, and ipykernel warns of
that at every start. papermill has no option for it, so this replaces its default engine.
"""

from typing import Any

import zmq
from jupyter_client.manager import KernelManager
from papermill.cli import papermill
from papermill.engines import NBClientEngine, papermill_engines
from traitlets.config import Config


class _Encrypting(NBClientEngine):
    @classmethod
    def execute_managed_notebook(cls, *arguments: Any, **options: Any) -> Any:
        config = Config({"KernelManager": {"transport_encryption": "auto"}})
        return super().execute_managed_notebook(*arguments, config=config, **options)


def _main() -> None:
    if hasattr(KernelManager, "transport_encryption") and zmq.has("curve"):
        papermill_engines.register(None, _Encrypting)
    papermill()


if __name__ == "__main__":
    _main()
