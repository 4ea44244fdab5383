(window.dash_clientside ??= {}).shell = {
  // Moves to another page without a reload, as Dash's own links do.
  go(path) {
    history.pushState({}, "", path);
    dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
    scrollTo(0, 0);
  },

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
