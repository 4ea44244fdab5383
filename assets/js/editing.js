// Editable grids: typing, pasting from a spreadsheet, adding rows, and marking faulty cells.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const marks = new CSSStyleSheet();
  document.adoptedStyleSheets.push(marks);

  // A changed value is no longer the published one.
  function put(row, field, text) {
    const value = String(text ?? "").trim() || null;
    if (value === (row[field] == null ? null : String(row[field]))) return false;
    row[field] = value;
    if (!["mark", "note", "unconfirmed"].includes(field)) unmark(row);
    if (row.unconfirmed && field !== "unconfirmed") row.unconfirmed = null;
    forgetPrecision(row, field);
    return true;
  }

  // What was known of the old running time does not hold for the user's own.
  const PRECISIONS = { running: "precision", running_s: "precision", running_back_s: "precision_back" };
  function forgetPrecision(row, field) {
    if (row[PRECISIONS[field]]) row[PRECISIONS[field]] = null;
  }

  function unmark(row) {
    if (row.mark) row.mark = "assumed";
    if (row.note) row.note = null;
  }

  // A whole table has its mark and note in a row of another.
  function unmarkTable(table) {
    for (const frame of document.querySelectorAll("[data-grid][data-fixed=True]")) {
      // A grid in a hidden tab has no API.
      const id = JSON.parse(frame.dataset.grid);
      const rows = dash_component_api.getLayout(id).props.rowData.map((row) => ({ ...row }));
      const marked = rows.filter((row) => row._about === table && (row.note || (row.mark ?? "assumed") !== "assumed"));
      marked.forEach(unmark);
      if (marked.length) dash.set_props(id, { rowData: rows });
    }
  }

  (window.dashAgGridFunctions ??= {}).setCell = ({ data, colDef, newValue, context }) => {
    const changed = put(data, colDef.field, newValue);
    if (changed && colDef.field !== "mark") setTimeout(unmarkTable, 0, context.table);
    return changed;
  };

  function gridAround(element) {
    const frame = element?.closest?.("[data-grid]");
    if (!frame) return null;
    const id = JSON.parse(frame.dataset.grid);
    const api = dash_ag_grid.getApi(id);
    const rows = [];
    api.forEachNode((node) => rows.push({ ...node.data }));
    const save = () => dash.set_props(id, { rowData: rows });
    const { table } = frame.dataset;
    return { api, rows, save, table, cell: api.getFocusedCell(), fixed: frame.dataset.fixed === "True" };
  }

  // Spreadsheets put a cell in quotes when it holds a tab, a line break or a quote.
  function cellsOf(text) {
    const rows = [[]];
    const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;
    const whole = text.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
    for (let found; (found = cell.exec(whole)); ) {
      rows.at(-1).push(found[2] ?? found[1].replaceAll('""', '"'));
      if (!found[3]) break;
      if (found[3] === "\n") rows.push([]);
    }
    return rows;
  }

  const warn = (message) =>
    dash.set_props("notifications", {
      sendNotifications: [{ action: "show", color: "red", message, withCloseButton: false }],
    });

  document.addEventListener("paste", (event) => {
    const grid = gridAround(document.activeElement);
    const text = event.clipboardData.getData("text/plain");
    if (!grid?.cell || (grid.api.getEditingCells().length && !/[\t\n]/.test(text.trim()))) return;
    event.preventDefault();
    grid.api.stopEditing(true);
    const all = grid.api.getAllDisplayedColumns();
    const columns = all.slice(all.indexOf(grid.cell.column)).map((column) => column.getColDef());
    const pasted = cellsOf(text);
    const tooLong = grid.fixed && grid.cell.rowIndex + pasted.length > grid.rows.length;
    if (tooLong || pasted.some((cells) => cells.length > columns.length)) {
      return warn("Nothing was pasted: the cells do not fit from here.");
    }
    pasted.forEach((cells, offset) => {
      const row = (grid.rows[grid.cell.rowIndex + offset] ??= {});
      cells.forEach((value, i) => {
        if (!columns[i].editable) return;
        put(row, columns[i].field, value);
        forgetPrecision(row, columns[i].field);
      });
    });
    grid.save();
    unmarkTable(grid.table);
  });

  document.addEventListener("click", (event) => {
    const action = event.target.closest("[data-rows]")?.dataset.rows;
    if (!action) return;
    const { rows, cell, save, table } = gridAround(event.target);
    if (action === "add") rows.splice(cell ? cell.rowIndex + 1 : rows.length, 0, {});
    else if (cell) rows.splice(cell.rowIndex, 1);
    else return warn("Click a cell of the row first.");
    save();
    unmarkTable(table);
  });

  dash.editing = {
    markFaults(faults) {
      const cells = (faults || []).slice(0, 300).map(
        ([table, row, field]) => `
          [data-table="${table}"] [row-index="${row}"] [col-id="${field}"] {
            background: var(--fault-wash); box-shadow: inset 0 0 0 2px var(--fault);
          }
          [data-tab="${table}"] { color: var(--fault); font-weight: 650; }`,
      );
      marks.replaceSync(cells.join(""));
    },
  };
})();
