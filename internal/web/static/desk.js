// Conveniences only: every form and link works without this file.
"use strict";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const refreshEvery = 30_000;

// The answer to what was just done takes the focus, so that it is seen and read out.
const answer = all("[data-focus]").at(-1);
answer?.focus({ preventScroll: true });
(answer?.closest(".outcome") ?? answer)?.scrollIntoView({ block: "nearest" });

// Offers stand for the form as it was sent, so they go when it no longer asks the same.
document.addEventListener("input", ({ target }) => {
  if (target.form && !["note", "hold_seconds", "patient_ref"].includes(target.name)) one(".offers", target.form)?.remove();
});

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const typing = event.target.matches("input, textarea, select");
  if (event.key === "/" && !typing && one("#find")) {
    event.preventDefault();
    one("#find").focus();
  } else if (event.key === "Escape" && !typing) {
    one("#close")?.click();
  } else if (event.target.matches(".visit") && event.key.startsWith("Arrow")) {
    event.preventDefault();
    const next = neighbour(event.target, event.key);
    if (next) makeTabStop(next).focus();
  }
});

function neighbour(visit, key) {
  const lane = visit.closest(".lane");
  if (key === "ArrowLeft" || key === "ArrowRight") {
    const row = all(".visit", lane);
    return row[row.indexOf(visit) + (key === "ArrowLeft" ? -1 : 1)];
  }
  const other = key === "ArrowUp" ? lane.previousElementSibling : lane.nextElementSibling;
  const distance = (to) => Math.abs(to.getBoundingClientRect().left - visit.getBoundingClientRect().left);
  return other && all(".visit", other).sort((a, b) => distance(a) - distance(b))[0];
}

// A timeline is one stop for the Tab key, however many visits it has.
function makeTabStop(visit) {
  for (const other of all(".visit", visit.closest(".timeline"))) other.tabIndex = other === visit ? 0 : -1;
  return visit;
}

function setTabStops() {
  for (const timeline of all(".timeline")) {
    const visit = one(".visit[aria-current]", timeline) ?? one(".visit", timeline);
    if (visit) makeTabStop(visit);
  }
}

// refresh brings in other desks' changes, and leaves alone the forms and whatever has the focus.
async function refresh() {
  if (document.hidden) return;
  const reply = await fetch(day.dataset.address).catch(() => null);
  if (reply?.status === 401) return location.reload();
  one("#behind").hidden = Boolean(reply?.ok);
  if (!reply?.ok) return;
  const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
  if (one("h1", fresh).firstChild.data !== one("h1").firstChild.data) return; // the open visit went to another day
  for (const part of all("[data-live]")) {
    if (one(":focus-visible", part)) continue;
    const next = fresh.getElementById(part.id);
    one("#list", next)?.toggleAttribute("open", Boolean(one("#list[open]", part)));
    part.replaceWith(next);
  }
  setTabStops();
}

const day = one(".day");
if (day) {
  // Reloading, or coming back, then shows the day instead of sending a form again.
  if (location.pathname !== "/") history.replaceState(null, "", day.dataset.address);
  setTabStops();
  setInterval(refresh, refreshEvery);
  document.addEventListener("visibilitychange", refresh);
}

one(`.top > nav a[href^="${location.pathname}?"]`)?.setAttribute("aria-current", "page");

one("#import")?.addEventListener("submit", () => {
  one("#working").hidden = false;
  one("#working").scrollIntoView({ block: "nearest" });
});

for (const button of all("#print")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}

for (const button of all("[data-add-row]")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    const last = all("tr", button.parentElement.previousElementSibling).at(-1);
    const row = last.cloneNode(true);
    for (const field of all("input, textarea", row)) field.value = "";
    last.after(row);
    one("input", row).focus();
  });
}

one("#zones")?.append(...Intl.supportedValuesOf("timeZone").map((zone) => new Option(zone)));
