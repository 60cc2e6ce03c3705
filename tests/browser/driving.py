"""What a person does in the dashboard. Each step waits for its outcome, never for a set time."""

import json

from playwright.sync_api import expect

_IDLE = """() => document.querySelector('[data-test-script-state=notRunning]')
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
    && !document.querySelector('.gantt[aria-busy=true], [data-unconfirmed]')
    && !document.querySelector('[class*=st-key-stop-]')"""

_BARS = """plot => plot._fullData.filter(trace => trace.type === 'bar' && trace.base).flatMap(
    trace => Array.from(trace.y, (machine, i) => ({
        name: trace.name, machine, start: trace.base[i], end: trace.base[i] + trace.x[i]})))"""

_PIXEL = """(plot, [x, y]) => {
    const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)]}"""


_LOT_PIXEL = """(box, index) => {
    const chart = box.parentElement.gantt, {x, y} = chart, at = chart.plot.getBoundingClientRect();
    const lot = chart.lots[index];
    const middle = (lot.start + lot.end) / 2;
    return [at.x + x._offset + x.l2p(middle), at.y + y._offset + y.l2p(lot.lane)]}"""


def settle(page):
    """Waits until the page is drawn and no search is running."""
    page.wait_for_function(_IDLE)


def open_planner(page, server):
    page.goto(server.url)
    expect(plot(page, "gantt").locator(".bars .point").first).to_be_attached()
    settle(page)


def button(page, label):
    kinds = "[data-testid^=stBaseButton], [data-testid=stPopoverButton]"
    own = page.locator(f":is({kinds}):not([data-testid=stHeader] *)")
    return page.get_by_role("button", name=label, exact=True).and_(own).filter(visible=True)


def press(page, label):
    button(page, label).first.click()


def go_to(page, title):
    page.get_by_test_id("stHeader").get_by_role("link", name=title).click()


def open_tab(page, label):
    page.get_by_role("tab", name=label).click()
    expect(page.get_by_role("tab", name=label)).to_have_attribute("aria-selected", "true")


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label).filter(visible=True)
    box.click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def enter(page, label, text):
    field = page.get_by_label(label, exact=True).and_(page.locator("input")).filter(visible=True)
    field.fill(text)
    field.press("Enter")


def figure(page, label):
    """One of the key figures above the chart."""
    return page.locator(f'[data-figure="{label}"] dd span')


def status(page):
    return page.locator(".st-key-status .note")


def plot(page, key):
    return page.locator(f".st-key-{key} .js-plotly-plot").filter(visible=True)


def legend(page):
    """The entries under the Gantt chart."""
    return page.locator(".gantt-legend span")


def bars(page, key="gantt"):
    """The bars that the browser holds: name, machine, start and end."""
    return plot(page, key).evaluate(_BARS)


def pixel(page, key, x, y):
    """Where on the screen a chart shows a point of its data."""
    plot(page, key).scroll_into_view_if_needed()
    return plot(page, key).evaluate(_PIXEL, [x, y])


def click_point(page, key, x, y):
    left, top = pixel(page, key, x, y)
    page.mouse.move(left - 1, top)
    page.mouse.move(left, top)
    expect(plot(page, key).locator(".hovertext").first).to_be_attached()
    page.mouse.click(left, top)


def drag(page, start, end):
    """In the Gantt chart, from one (x, machine) to another."""
    page.mouse.move(*pixel(page, "gantt", *start))
    page.mouse.down()
    page.mouse.move(*pixel(page, "gantt", *end), steps=5)
    page.mouse.up()


def lot_pixel(page, index):
    """The middle of a lot in the Gantt chart. They count machine by machine, in running order."""
    return page.locator(".gantt").evaluate(_LOT_PIXEL, index)


def swap_pixels(page, number):
    """Where to take a lot of the first machine, and where to drop it, well after its turn."""
    left, top = lot_pixel(page, number)
    return (left, top), (left + 60, top)


def type_sizes(page, text, product=None):
    """Into the block sizes beside the chart, by default those of the first product."""
    field = page.get_by_role("textbox", name=f"Block sizes of {product or ''}").first
    field.fill(text)
    field.press("Enter")


def window(page):
    """The ends of the Gantt chart's time axis."""
    return plot(page, "gantt").evaluate("plot => plot._fullLayout.xaxis.range")


def cell(page, table, row, column):
    """A cell as a screen reader gets it. Rows and columns count from 0."""
    grid = page.locator(f".st-key-table-{table}")
    return grid.locator("tbody tr").nth(row).locator("td").nth(column)


def select_cell(page, table, row, column):
    cell(page, table, row, column).click()


def delete_row(page, table, row):
    grid = page.locator(f".st-key-table-{table}")
    grid.get_by_role("button", name=f"Delete row {row + 1}", exact=True).click()


def type_cell(page, table, row, column, text, lands_in=None):
    """`lands_in` is the row's place afterwards, if another tab has changed it."""
    select_cell(page, table, row, column)
    page.keyboard.type(f"{text}\n")
    expect(cell(page, table, row if lands_in is None else lands_in, column)).to_have_text(text)
    expect(page.locator(f".st-key-table-{table} table")).to_have_attribute("aria-busy", "false")


def paste_cell(page, table, row, column, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    select_cell(page, table, row, column)
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+V")


def download(page, label):
    """The bytes of a file from the planner's Download menu."""
    press(page, "Download")
    with page.expect_download() as started:
        press(page, label)
    page.keyboard.press("Escape")
    expect(button(page, label)).to_have_count(0)
    return started.value.path().read_bytes()


def download_json(page, label):
    return json.loads(download(page, label))


def upload(page, name, data):
    """Opens the Open dialog and drops a file on it."""
    press(page, "Open")
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    page.get_by_role("dialog").locator("input[type=file]").set_input_files(file)


def keep(page, name):
    press(page, "Keep")
    enter(page, "Scenario name", name)
    expect(page.get_by_text(f'Kept as "{name}"')).to_be_visible()
    page.keyboard.press("Escape")
    expect(button(page, "Keep as a scenario")).to_have_count(0)
