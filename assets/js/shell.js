(window.dash_clientside ??= {}).shell = {
  // Fills the window, and the screen too where the browser allows it.
  present() {
    const on = dash_clientside.callback_context.triggered_id === "savings-present";
    document.getElementById("stage").classList.toggle("presenting", on);
    if (on) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
  },
};

(() => {
  const leave = () => document.getElementById("stage")?.classList.remove("presenting");
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
  document.addEventListener("keydown", ({ key }) => key === "Escape" && leave());
})();

// The measures' switches are drawn anew with the figures. Presses and the focus must outlive that.
(() => {
  const SWITCH = ".waterfall input";
  let pressed = {};
  let focused = null;
  document.addEventListener("focusin", ({ target }) => (focused = target.matches(SWITCH) && target.id));
  document.addEventListener(
    "click",
    ({ target }) => {
      if (!target.matches(SWITCH)) return;
      pressed = { ...pressed, [JSON.parse(target.id).measure]: target.checked };
      dash_clientside.set_props("savings-pressed", { data: pressed });
    },
    true,
  );
  dash_clientside.shell.redrawn = () => {
    pressed = {};
    setTimeout(() => {
      if (focused && document.activeElement === document.body) document.getElementById(focused)?.focus({ preventScroll: true });
    });
  };
})();
