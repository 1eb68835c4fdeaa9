"""Headless Chromium, and a performance in a process of its own for it to look at."""

import os
import re
import shutil
import signal
import subprocess
import sys
from threading import Thread

from selenium import webdriver

from tests.support.jack import wait_until

_FLAGS = (
    "--headless=new",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--no-first-run",
    "--no-proxy-server",
    "--mute-audio",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE 127.0.0.2",
)


class Browser(webdriver.Chrome):
    def __init__(self, *flags):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in (*_FLAGS, *flags, *["--no-sandbox"] * (os.geteuid() == 0)):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        # With the driver's path given, selenium downloads nothing.
        super().__init__(options, webdriver.ChromeService(shutil.which("chromedriver")))
        self.resize(1280, 800)

    def resize(self, width, height, scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale}
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {**size, "mobile": width < 600})

    def find(self, selector):
        return self.find_element("css selector", selector)

    def each(self, selector, expression="node.textContent"):
        """Read in one go, as the page changes all the time."""
        script = f"return [...document.querySelectorAll(arguments[0])].map(node => {expression})"
        return self.execute_script(script, selector)

    def wait_for(self, selector, text=""):
        return wait_until(
            lambda: [found for found in self.each(selector) if text in found],
            timeout=60,
            what=f"{selector} {text}",
        )

    def faults(self):
        """Script errors, and whatever the content security policy has blocked."""
        entries = self.get_log("browser")
        return [
            e["message"] for e in entries if e["level"] == "SEVERE" and e["source"] != "network"
        ]


class Concert:
    """`anton play --web`, on a free port unless the options name one."""

    def __init__(self, *options):
        command = [sys.executable, "-m", "anton_live", "play", "--synth", "off", "--web", "0"]
        self.process = subprocess.Popen([*command, *options], stderr=subprocess.PIPE, text=True)
        self.log = []
        self._reader = Thread(target=lambda: self.log.extend(self.process.stderr), daemon=True)
        self._reader.start()
        try:
            found = wait_until(lambda: re.search(r"http://\S+:(\d+)\S+", "".join(self.log)), 60)
        except AssertionError:
            self.close()
            raise AssertionError("".join(self.log)) from None
        self.link, self.port = found[0], found[1]

    def close(self):
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(20)
        finally:
            self.process.kill()
            self._reader.join(5)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
