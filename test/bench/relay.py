"""Stands between nodes, and makes their links long or narrow.

Usage: relay.py DELAY_MS MBIT_S FROM_PORT:TO_PORT...

Each connection is one link. A rate of 0 is no limit. Every second it prints the bytes that it has
carried, and the most that one connection has.
"""

import asyncio
import functools
import socket
import sys
import time

HOST = "127.0.0.1"
BLOCK = 8192
carried: list[int] = []


async def carry(source: asyncio.StreamReader, sink: asyncio.StreamWriter, link: int, delay_s: float,
                bytes_a_second: float) -> None:
    loop = asyncio.get_running_loop()
    free_at = 0.0
    while block := await source.read(BLOCK if bytes_a_second else 2**20):
        carried[link] += len(block)
        if bytes_a_second:
            # The timer is coarse, so a link that is kept busy makes up for waking late.
            free_at = max(free_at, time.monotonic() - 0.002) + len(block) / bytes_a_second
            await asyncio.sleep(free_at - time.monotonic())
        if delay_s:
            loop.call_later(delay_s, sink.write, block)
        else:
            sink.write(block)


async def connect(port: int, delay_s: float, bytes_a_second: float, caller: asyncio.StreamReader,
                  to_caller: asyncio.StreamWriter) -> None:
    ends = [to_caller]
    try:
        callee, to_callee = await asyncio.open_connection(HOST, port, limit=BLOCK)
        ends.append(to_callee)
        for end in ends if bytes_a_second else []:
            end.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**17)
        carried.append(0)
        link = len(carried) - 1
        await asyncio.wait([asyncio.create_task(carry(caller, to_callee, link, delay_s, bytes_a_second)),
                            asyncio.create_task(carry(callee, to_caller, link, delay_s, bytes_a_second))],
                           return_when=asyncio.FIRST_COMPLETED)
    except OSError:
        pass
    for end in ends:
        end.close()


async def main() -> None:
    for pair in sys.argv[3:]:
        outer, inner = map(int, pair.split(":"))
        await asyncio.start_server(
            functools.partial(connect, inner, float(sys.argv[1]) / 1000, float(sys.argv[2]) * 125_000),
            HOST, outer, limit=BLOCK)
    while True:
        print("carried", sum(carried), max(carried, default=0), flush=True)
        await asyncio.sleep(1)


if __name__ == "__main__":
    asyncio.run(main())
