"""The report's essentials in Firefox and WebKit, through WebDriver."""

import base64
import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.expected_conditions import staleness_of
from selenium.webdriver.support.wait import WebDriverWait

from end_to_end.report import pages

pytestmark = pages.IN_A_BROWSER

WAIT_SECONDS = 60


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not on the PATH")


@contextmanager
def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr") or program("firefox")
    options.add_argument("--headless")
    with webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver"))) as driver:
        yield driver


@contextmanager
def webkit():
    """WebKitGTK has no headless mode, so it gets an X server of its own."""
    driver_program = program("WebKitWebDriver")
    command = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x1000x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            environment = {**os.environ, "DISPLAY": f":{screen.stdout.readline().strip()}"}
            environment["WEBKIT_DISABLE_COMPOSITING_MODE"] = "1"  # software OpenGL is slow
            service = webdriver.WebKitGTKService(driver_program, env=environment)
            with webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service) as driver:
                yield driver
        finally:
            screen.terminate()


class Browser:
    def __init__(self, driver):
        self.driver = driver
        self.wait = WebDriverWait(driver, WAIT_SECONDS, poll_frequency=0.05)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.find(selector).get_property("textContent")

    def call(self, function):
        return self.driver.execute_script(f"return ({function})()")

    def open(self, report):
        self.driver.get(report.path.as_uri())
        self.wait.until(lambda _: self.find("body.ready, #failure:not([hidden])"))
        assert self.text("#failure") == ""

    def redraw(self, action):
        old = self.find("#paper svg")
        action()
        self.wait.until(staleness_of(old))

    def press(self, *keys):
        self.redraw(ActionChains(self.driver).send_keys(*keys).perform)

    def first_time(self):
        return pages.times_in(self.text("#paper text.remark:not(.centred)"))[0]


@pytest.fixture(scope="module", params=[firefox, webkit], ids=["Firefox", "WebKit"])
def browser(request):
    with request.param() as driver:
        driver.set_window_size(1280, 900)
        yield Browser(driver)


def test_a_stream(browser, pauses):
    browser.open(pauses)
    assert browser.text("h1") == "ECG of a&amp;b.csv"
    browser.find("#go-to").click()
    browser.press("4:36", Keys.ENTER)
    pages.check_scale_and_gap(browser.call(pages.TRACE), pauses.samples)
    assert browser.call(pages.OVERPRINTS) == []

    browser.press(Keys.LEFT)
    assert browser.first_time() == 275
    browser.call("() => document.getElementById('gain').focus()")
    browser.press(Keys.LEFT)
    assert (browser.first_time(), browser.find("#gain").get_property("value")) == (274, "10")

    drag = ActionChains(browser.driver).drag_and_drop_by_offset(browser.find("#paper"), 190, 0)
    browser.redraw(drag.perform)
    browser.wait.until(lambda _: browser.first_time() == 272)
    browser.redraw(browser.find("#plots canvas").click)
    assert 120 < browser.first_time() < 180
    browser.redraw(browser.find("#rows button").click)
    assert "Pause" in browser.text("#paper")
    assert browser.text("#failure") == ""


def test_a_diary(browser, diary):
    browser.open(diary)
    assert "8 Mar" in browser.text("#trend")
    assert browser.call(pages.OVERPRINTS) == []
    strip = browser.find("#worst svg")
    _, _, width, height = map(float, strip.get_dom_attribute("viewBox").split())
    assert strip.rect["width"] / strip.rect["height"] == pytest.approx(width / height, rel=0.01)
    browser.redraw(browser.find("#worst figure:last-child .rows").click)
    assert browser.text("#shown-title").startswith("Ventricular bigeminy")
    assert browser.text("#failure") == ""
    if browser.driver.name == "firefox":  # WebKit's driver cannot print
        pdf = base64.b64decode(browser.driver.print_page())
        assert all(diary.holter.name in text for text in pages.pdf_pages(pdf))
        assert pages.printed_speed(pdf) == pytest.approx(25, abs=0.05)
