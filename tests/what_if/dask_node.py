"""A Dask scheduler, which prints its address, or with such an address as its argument, a worker.

Even with no dashboard, Dask opens an HTTP port for status pages. These do not, and they listen on loopback alone.
"""

import asyncio
import sys
from types import SimpleNamespace

from distributed import Scheduler, Worker


class WithoutHttp:
    def start_http_server(self, *arguments, **options):
        self.http_server = SimpleNamespace(port=0, stop=lambda: None)


class PlainScheduler(WithoutHttp, Scheduler):
    pass


class PlainWorker(WithoutHttp, Worker):
    pass


async def serve(scheduler=None):
    place = dict(host="127.0.0.1", port=0, dashboard=False)
    async with PlainWorker(scheduler, nthreads=1, **place) if scheduler else PlainScheduler(**place) as node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
