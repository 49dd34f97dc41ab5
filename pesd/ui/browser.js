// Tells the server who is visiting, in which theme, and how much room the page has. It also
// smooths the way from one page to the next.
const STORAGE_KEY = "pesd-visitor";
const WIDTH_STEP = 24;
const HEIGHT_STEP = 120;
const LEAST_MS_BETWEEN_RELOADS = 5000;
const watchers = new WeakMap();

function visitorToken(offered) {
  try {
    if (!/^[0-9a-f]{32}$/.test(localStorage.getItem(STORAGE_KEY))) {
      localStorage.setItem(STORAGE_KEY, offered);
    }
    return localStorage.getItem(STORAGE_KEY);
  } catch {
    return offered; // Storage is blocked, so the work lasts until the next reload.
  }
}

function isDark(element) {
  const [red, green, blue] = getComputedStyle(element).color.match(/[\d.]+/g).map(Number);
  return red + green + blue > 384;
}

// On a phone the sidebar covers the page, and Streamlit leaves it open after a link is followed.
function closeSidebarAfterLink(event) {
  if (window.innerWidth <= 768 && event.target.closest(".st-key-navigation a")) {
    document.querySelector('[data-testid="stSidebarCollapseButton"] button')?.click();
  }
}

// An error in Streamlit's own front end empties the page. The work is on the server, so a reload
// loses nothing.
function reloadIfEmptied() {
  const root = document.getElementById("root");
  if (!root || root.dataset.watched) return;
  root.dataset.watched = "yes";
  new MutationObserver(() => {
    if (!root.hasChildNodes() && performance.now() > LEAST_MS_BETWEEN_RELOADS) location.reload();
  }).observe(root, { childList: true });
}

export default function ({ data, parentElement, setTriggerValue }) {
  document.body.onclick = closeSidebarAfterLink;
  reloadIfEmptied();
  // Streamlit would open the next page as far down as the last one was scrolled.
  if (document.body.dataset.page !== data.page) {
    document.body.dataset.page = data.page;
    document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);
  }
  const page = document.querySelector('[data-testid="stMainBlockContainer"]') ?? document.body;
  const report = () => {
    const { paddingLeft, paddingRight } = getComputedStyle(page);
    const now = {
      token: visitorToken(data.token),
      dark: isDark(page),
      width: Math.round(page.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight)),
      height: window.innerHeight,
      stacked: window.innerWidth <= 640,
    };
    const known = data.screen;
    const same =
      known &&
      known.dark === now.dark &&
      known.stacked === now.stacked &&
      Math.abs(known.width - now.width) < WIDTH_STEP &&
      Math.abs(known.height - now.height) < HEIGHT_STEP;
    if (!same) setTriggerValue("report", now);
  };

  watchers.get(parentElement)?.();
  let timer;
  const observer = new ResizeObserver(() => {
    clearTimeout(timer);
    timer = setTimeout(report, 400);
  });
  const stop = () => {
    clearTimeout(timer);
    observer.disconnect();
  };
  watchers.set(parentElement, stop);
  observer.observe(page);
  if (!data.screen) report();
  return stop;
}
