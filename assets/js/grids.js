// Cell renderers and formatters that grids name in their column definitions.
(window.dashAgGridFunctions ??= {}).localTime = (seconds) =>
  new Date(seconds * 1000).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

window.dashAgGridFunctions.plainZero = (text) => text.replace(/^[+−-](?=[0.]+$)/, "");

window.dashAgGridComponentFunctions = {
  RunLink: ({ value, data }) => React.createElement("a", { href: data.href, className: "link" }, value),
};

// A grid keeps the keyboard's focus on the cell, so Enter has to reach the link inside it.
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches(".ag-cell")) target.querySelector("a.link")?.click();
});
