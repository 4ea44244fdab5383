(window.dash_clientside ??= {}).shell = {
  // Fills the window, and the screen too where the browser allows it.
  present() {
    const on = dash_clientside.callback_context.triggered_id === "savings-present";
    document.getElementById("stage").classList.toggle("presenting", on);
    if (on) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
  },

  // The measures' switches are drawn anew with the figures, which takes the keyboard's focus away.
  refocus() {
    const { lastMeasure } = dash_clientside.shell;
    setTimeout(() => {
      if (!lastMeasure || document.activeElement !== document.body) return;
      const same = (input) => JSON.parse(input.id).measure === lastMeasure;
      [...document.querySelectorAll(".waterfall input")].find(same)?.focus({ preventScroll: true });
    });
  },
};

(() => {
  const leave = () => document.getElementById("stage")?.classList.remove("presenting");
  document.addEventListener("focusin", ({ target }) => {
    dash_clientside.shell.lastMeasure = target.matches(".waterfall input") && JSON.parse(target.id).measure;
  });
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
  document.addEventListener("keydown", ({ key }) => key === "Escape" && leave());
})();
