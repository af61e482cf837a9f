// A click on a download ends the typing in a field or a cell, but the button would still give the file from before.
// So the click is held until the page has been drawn again and has its answer, and is then made on the new button.
(() => {
  if (window.freshplanTyping) return;
  window.freshplanTyping = true;

  const DOWNLOAD = '[data-testid="stDownloadButton"] button';
  const REDRAW_MS = 4000;
  const ANSWER_MS = 20000;
  const mark = () => document.querySelector("[data-redraw]")?.dataset ?? {};
  const isDrawn = () => document.querySelector('[data-test-script-state="notRunning"]');
  let typing = null;
  let sent = null;
  let isHeld = false;

  async function until(isDone, patience) {
    const end = Date.now() + patience;
    do await new Promise((wake) => setTimeout(wake, 100));
    while (!isDone() && Date.now() < end);
  }

  function send() {
    if (typing) sent = { redraw: mark().redraw, at: Date.now() };
    typing = null;
  }

  async function hold(button) {
    const { redraw } = sent;
    isHeld = true;
    document.body.style.cursor = "progress";
    await until(() => mark().redraw !== redraw, REDRAW_MS);
    await until(() => isDrawn() && mark().answering !== "1", ANSWER_MS);
    document.body.style.cursor = "";
    isHeld = false;
    sent = null;
    const buttons = [...document.querySelectorAll(DOWNLOAD)];
    (button.isConnected ? button : buttons.find((other) => other.textContent === button.textContent))?.click();
  }

  const on = (kind, action) => addEventListener(kind, action, true);
  on("input", ({ target }) => target.closest?.('[data-testid="stTextInput"], #portal') && (typing = target));
  on("focusout", send);
  on("keydown", ({ key }) => key === "Enter" && send());
  for (const kind of ["pointerdown", "click"]) {
    on(kind, (event) => {
      const button = event.target.closest?.(DOWNLOAD);
      if (!button) return;
      send();
      const isBehind = sent && Date.now() - sent.at < REDRAW_MS && (sent.redraw === mark().redraw || !isDrawn());
      if (isBehind && !isHeld) hold(button);
      if (isHeld && kind === "click") event.stopPropagation();
    });
  }
})();
