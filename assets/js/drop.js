// Drop zones: files go to the server as they are, with progress. runtime/web/receiving.py takes them.
(() => {
  const zoneOf = (event) => event.target.closest?.("[data-drop]");
  const megabytes = (bytes) => (bytes / 2 ** 20).toLocaleString("en", { maximumFractionDigits: 0 });

  function say(zone, text, state) {
    zone.dataset.state = state;
    zone.querySelector("[role=status]").textContent = text;
  }

  function send(zone, files) {
    if (!files.length || zone.dataset.state === "sending") return;
    const { drop: then, after, store, most } = zone.dataset;
    if (store && files.length > 1) return say(zone, "Not sent: drop one file at a time.", "failed");
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const what = files.length > 1 ? `${files.length} files` : files[0].name;
    if (size > most) return say(zone, `Not sent: ${what}, past the limit of ${megabytes(most)} MB.`, "failed");

    const request = new XMLHttpRequest();
    request.open("POST", dash_clientside.address.url(`/uploads?after=${encodeURIComponent(after)}`));
    request.setRequestHeader("Content-Type", "application/x-coastline-files");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => {
      zone.style.setProperty("--sent", loaded / total);
      say(zone, `Sending ${what}: ${Math.round((100 * loaded) / total)}%`, "sending");
    };
    request.onloadend = () => {
      zone.style.removeProperty("--sent");
      if (request.status !== 200) {
        const cause = "The files did not reach the server. If that was a folder, drop the files in it.";
        return say(zone, request.response?.error ?? cause, "failed");
      }
      say(zone, "", "");
      // The user may have gone elsewhere meanwhile.
      if (!zone.isConnected) return;
      if (store) return dash_clientside.set_props(store, { data: request.response.id });
      const url = new URL(then, location.href);
      url.searchParams.set("upload", request.response.id);
      dash_clientside.address.go(url.pathname + url.search);
    };
    say(zone, `Sending ${what}`, "sending");
    request.send(new Blob([JSON.stringify(files.map((file) => [file.name, file.size])), "\n", ...files]));
  }

  document.addEventListener("click", (event) => {
    const zone = zoneOf(event);
    if (!zone) return;
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: !zone.dataset.store });
    input.onchange = () => send(zone, [...input.files]);
    input.click();
  });

  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      const zone = zoneOf(event);
      if (!zone) return;
      event.preventDefault();
      zone.classList.toggle("active", name === "dragover");
      if (name === "drop") send(zone, [...event.dataTransfer.files]);
    });
  }
})();
