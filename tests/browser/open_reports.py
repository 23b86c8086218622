"""Opens reports in headless Chromium, checks what it laid out, and saves a screenshot of each."""

import argparse
import base64
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.by import By

JOBS = Path(__file__).parents[2] / "jobs"
SMALL = ["reservoir.particles=40", "run.cycles=200"]
POLYBASE = [*SMALL, "system.polymers.0.count=2", "system.polymers.0.sequence=B*10"]
RUNS = {
    "sweep": ("polybase", [*POLYBASE, "model.interactions=ideal", "reservoir.pH.step=2"]),
    "point": ("demo", [*SMALL, "reservoir.pH=5", "reservoir.calibration={method: auto, tolerance: 0.01}"]),
    "reservoir": (
        "polybase",
        [
            *SMALL,
            "system=null",
            "reservoir.pH.step=3",
            "reservoir.calibration={method: mu-tuning, loops: 2000}",
        ],
    ),
    "gel": ("peptide-uptake", [*SMALL, "reservoir.pH=[3, 5, 7, 9]", "reservoir.calibration.tolerance=0.03"]),
    "protein": ("protein-buffer", [*SMALL, "system.bodies.0.count=1"]),
    "text": ("demo", [*SMALL, "system.polymers.0.sequence=[A*5, A*20]"]),
    "unfinished": ("demo", ["run.precision=0.01%", "run.walltime=3 s"]),
}
DESKTOP, PHONE = 1280, 390
FAULTS = """
const faults = [], root = document.documentElement;
if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
for (const entry of performance.getEntriesByType("resource")) faults.push("it fetched " + entry.name);
for (const link of document.links)
  if (!document.getElementById(link.hash.slice(1))) faults.push("a dead link: " + link.href);
const ids = [...document.querySelectorAll("[id]")].map(element => element.id);
if (new Set(ids).size < ids.length) faults.push("an id is used twice");
for (const svg of document.querySelectorAll("svg")) {
  const frame = svg.getBoundingClientRect(), name = svg.parentNode.title;
  const least = svg.querySelector("text") ? 250 : 150;  // a picture has no labels to read
  if (frame.width < least || frame.height < 150) faults.push(name + " is too small");
  const texts = [...svg.querySelectorAll("text")].map(text => [text, text.getBoundingClientRect()]);
  texts.forEach(([text, a], i) => {
    const out = [frame.left - a.left, a.right - frame.right, frame.top - a.top, a.bottom - frame.bottom];
    if (Math.max(...out) > 2) faults.push(`${name} cuts off "${text.textContent}"`);
    if (/rotate\\(-30/.test(text.getAttribute("transform"))) return;  // slanted boxes overlap, not letters
    for (const [other, b] of texts.slice(i + 1)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (across > 2 && down > 2) faults.push(`${name}: "${text.textContent}" covers "${other.textContent}"`);
    }
  });
}
return faults;
"""


def grxmpi(*arguments, status=0):
    done = subprocess.run(
        [sys.executable, "-m", "grxmpi", *map(str, arguments)], capture_output=True, text=True
    )
    if done.returncode != status:
        sys.exit(f"grxmpi {arguments[0]} ended with {done.returncode}:\n{done.stderr}")


def simulate(name, folder):
    job, settings = RUNS[name]
    flags = [word for setting in settings for word in ("--set", setting)]
    results = folder / f"{name}.h5"
    grxmpi(JOBS / f"{job}.yaml", *flags, "--output", results, status=75 if name == "unfinished" else 0)
    return results


def start_browser():
    if not (driver := shutil.which("chromedriver")):
        sys.exit("There is no chromedriver. On Debian: apt-get install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def faults_of(browser, page, screenshot):
    browser.get(page.resolve().as_uri())
    faults = []
    for width in (PHONE, DESKTOP):
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        faults += [f"at {width} px, {fault}" for fault in browser.execute_script(FAULTS)]
    height = browser.execute_script("return document.documentElement.scrollHeight")
    clip = {"x": 0, "y": 0, "width": DESKTOP, "height": height, "scale": 1}
    shot = browser.execute_cdp_cmd("Page.captureScreenshot", {"captureBeyondViewport": True, "clip": clip})
    screenshot.write_bytes(base64.b64decode(shot["data"]))

    def count(selector):
        return len(browser.find_elements(By.CSS_SELECTOR, selector))

    browser.find_element(By.LINK_TEXT, "Methods").click()
    expected = {
        "there are plots": count("figure svg"),
        "the banner agrees with the table": bool(count(".banner.flagged")) == bool(count("tr.flagged")),
        "it ends with the citations": count("section:last-child#methods li"),
        "the link to the methods leads there": count("#methods:target"),
    }
    faults += [f"not true: {claim}" for claim, holds in expected.items() if not holds]
    return faults + [entry["message"] for entry in browser.get_log("browser")]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", nargs="*", type=Path, help="results files, in place of some small runs")
    parser.add_argument("--screenshots", type=Path, required=True, metavar="DIR")
    options = parser.parse_args()
    options.screenshots.mkdir(parents=True, exist_ok=True)
    verdicts = []
    with start_browser() as browser, tempfile.TemporaryDirectory() as folder:
        for results in options.results or [simulate(name, Path(folder)) for name in RUNS]:
            page = options.screenshots / f"{results.stem}.html"
            grxmpi("report", results, "--output", page)
            faults = faults_of(browser, page, page.with_suffix(".png"))
            print(f"{page.with_suffix('.png')}: {'FAILED' if faults else 'ok'}", *faults, sep="\n  ")
            verdicts.append(not faults)
    print(f"{sum(verdicts)} passed, {len(verdicts) - sum(verdicts)} failed")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
