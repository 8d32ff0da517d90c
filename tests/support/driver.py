"""Drives the app by keys and reads its screen."""

import asyncio
from contextlib import asynccontextmanager

from aftui.tui.app import Aftui, first_document


class Driver:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.bench = self.app.workbench
        self.designer = self.bench.designer

    @property
    def design(self):
        return self.designer.design

    @property
    def screen(self):
        strips = self.app.screen._compositor.render_strips()
        text = "\n".join(strip.text for strip in strips)
        assert "internal error" not in text + self.messages
        return text

    @property
    def messages(self):
        return " ".join(note.message for note in self.app._notifications)

    async def settle(self):
        await self.app.input_queue.waiting.join()
        self.designer.finish_typing()  # as a pause in the typing does, without the wait
        quiet = 0
        while quiet < 2:
            await self.pilot.pause(0.03)
            quiet = 0 if any(worker.is_busy for worker in self.designer.workers) else quiet + 1

    async def until(self, words):
        async with asyncio.timeout(60):
            while words not in self.screen:
                await self.pilot.pause(0.02)

    async def tap(self, *keys):
        """Without waiting for the work that the keys start."""
        await self.pilot.press(*keys)
        await self.app.input_queue.waiting.join()

    async def press(self, *keys):
        await self.pilot.press(*keys)
        await self.settle()

    async def go_to(self, field):
        self.bench.form.go_to(field)
        await self.pilot.pause()

    async def fill(self, **fields):
        for field, text in fields.items():
            await self.go_to(field)
            await self.tap(*text or ["ctrl+u"])
            self.bench.form.finish_entry()
            await self.settle()


@asynccontextmanager
async def running(file=None, size=(80, 24), ascii_only=False, **options):
    async with Aftui(first_document(file, options), ascii_only).run_test(size=size) as pilot:
        driver = Driver(pilot)
        await driver.settle()
        async with asyncio.timeout(60):
            while not (driver.design or driver.designer.error):
                await driver.settle()
        yield driver
