// Tells the server who is visiting, in which theme, and how much room the page has.
const STORAGE_KEY = "pesd-visitor";
const WIDTH_STEP = 24;
const HEIGHT_STEP = 120;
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

export default function ({ data, parentElement, setTriggerValue }) {
  document.body.onclick = closeSidebarAfterLink;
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
