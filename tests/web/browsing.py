"""Headless Chromium on a laptop's screen."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import (
    ElementNotInteractableException,
    NoSuchElementException,
    StaleElementReferenceException,
)
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from tests.web.serving import PATIENCE

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --lang=en"
)
# What a browser's own bars leave of 1280 x 800.
SCREEN = {"width": 1280, "height": 720, "deviceScaleFactor": 1, "mobile": False}


class Browser:
    def __init__(self, folder):
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = BROWSER
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        for flag in (*FLAGS.split(), *as_root, f"--user-data-dir={folder / 'profile'}"):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        # With the driver named, Selenium Manager never runs: it downloads and reports nothing.
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(DRIVER))
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", SCREEN)
        saving = {"behavior": "allow", "downloadPath": str(self.downloads)}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", saving)

    def until(self, holds):
        """The page is drawn anew as answers come, so an element may go while it is in hand."""
        passing = (
            NoSuchElementException,
            StaleElementReferenceException,
            ElementNotInteractableException,
        )
        return WebDriverWait(self.driver, PATIENCE, 0.05, passing).until(lambda _: holds())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def script(self, code, *arguments):
        return self.driver.execute_script(code, *arguments)

    def text(self, selector="main"):
        return self.script("return document.querySelector(arguments[0])?.innerText ?? ''", selector)

    def sees(self, words, selector="main"):
        return self.until(lambda: words in self.text(selector) and self.text(selector))

    def idle(self):
        """Twice running, since one answer may lead the page to ask for another."""
        look = """const [done] = arguments, main = () => document.querySelector("main");
            const isIdle = () => main()?.getAttribute("aria-busy") === "false";
            isIdle() ? setTimeout(() => done(isIdle()), 80) : done(false);"""
        self.until(lambda: self.driver.execute_async_script(look))

    def click(self, selector):
        self.until(lambda: self.find(f"{selector}:not([aria-disabled])").click() or True)

    def press(self, selector, *keys):
        self.until(lambda: self.find(selector).send_keys(*keys) or True)

    def type(self, selector, text, *then):
        self.press(selector, Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, text, *then)

    def value(self, selector):
        return self.until(lambda: [self.find(selector).get_property("value")])[0]

    def choose(self, selector, label):
        self.until(lambda: Select(self.find(selector)).select_by_visible_text(label) or True)

    def open_files(self, picker, *files):
        self.press(f"{picker}-input", "\n".join(map(str, files)))

    def keys(self, *keys):
        """Typed wherever the focus is."""
        self.driver.switch_to.active_element.send_keys(*keys)

    def cell(self, row, column):
        """Clicks where the cell is: the grid's cursor may lie over it."""
        cell = f"[data-cell='{row},{column}']"
        self.until(lambda: ActionChains(self.driver).click(self.find(cell)).perform() or True)

    def paste(self, text):
        self.script(
            """const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", arguments[0]);
            const event = new ClipboardEvent("paste", { clipboardData, cancelable: true });
            document.activeElement.dispatchEvent(event);""",
            text,
        )

    def download(self, button, name):
        (self.downloads / name).unlink(missing_ok=True)
        self.click(button)
        file = self.downloads / name
        self.until(lambda: file.exists() and file.stat().st_size)
        return file

    def complaints(self):
        logged = self.driver.get_log("browser")
        return [one["message"] for one in logged if one["level"] in ("SEVERE", "WARNING")]
