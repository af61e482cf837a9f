// A click is over before it is reported, and a release waits, so that neither holds up the slider's own redraw.
const AFTER_PRESS_MS = 150;
const AFTER_RELEASE_MS = 500;

export default function ({ setStateValue }) {
  const hand = (window.freshplanHand ??= listen());
  hand.report = (held) => setStateValue("held", held);
  return () => (hand.report = null);
}

function listen() {
  const hand = { report: null };
  let timer;
  let reported = false;
  const reportLater = (held, delay) => {
    clearTimeout(timer);
    if (held !== reported) timer = setTimeout(() => hand.report?.((reported = held)), delay);
  };
  const press = (event) => event.target.closest?.('[data-testid="stSlider"]') && reportLater(true, AFTER_PRESS_MS);
  addEventListener("pointerdown", press, true);
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => reportLater(false, AFTER_RELEASE_MS), true);
  return hand;
}
