"""JupyterLab in headless Chromium, and the workbench's controls as a person finds them."""

import io
import shutil
import sys
from contextlib import contextmanager

import numpy as np
from lab_server import running_lab
from PIL import Image
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update"]
PATIENCE_MS = 600_000  # the portable tracer is slow
IS_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"


@contextmanager
def notebook_after_run_all(name, scratch, *, flags=(), base_url="/", height=900, sharpness=1):
    """Yields the page. The notebooks are copies, in scratch/copies."""
    command = [sys.executable, "-m", "mmodlab", "lab", "copies", *flags]
    with running_lab(command, scratch, base_url) as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
        page = browser.new_page(
            viewport={"width": 1440, "height": height}, device_scale_factor=sharpness
        )
        page.add_locator_handler(  # JupyterLab's offer of news
            page.get_by_role("button", name="No", exact=True), lambda button: button.click()
        )
        page.goto(url(f"lab/tree/{name}"))
        page.wait_for_function(IS_IDLE, timeout=120_000)
        page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        yield page
        browser.close()


def control(page, label):
    return page.get_by_label(label, exact=True).locator("visible=true")


def choose(page, label, option):
    control(page, label).select_option(label=option.replace(" ", "\xa0"))


def enter(page, label, text):
    control(page, label).fill(text)
    control(page, label).press("Enter")


def open_tab(page, title):
    page.locator(".mm-app .lm-TabBar-tab").get_by_text(title, exact=True).click()


def pixels(element):
    return np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB")) / 255


def settled_pixels(element, is_wanted=lambda _: True):
    """Once they are as wanted and have stopped changing."""
    last = None
    for _ in range(120):
        now = pixels(element)
        if is_wanted(now) and np.array_equal(now, last):
            return now
        last = now
        element.page.wait_for_timeout(400)
    raise AssertionError("the picture never became what was expected")


def red_text(page):
    return page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts()
