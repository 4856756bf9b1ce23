// Streamlit stores the chosen theme under the address at which the tab was loaded. Store it under every page's.
(() => {
  if (window.workbenchTheme) return;
  window.workbenchTheme = true;
  const store = Storage.prototype.setItem;
  Storage.prototype.setItem = function (key, value) {
    store.call(this, key, value);
    const [, start, version] = /^(stActiveTheme-.*\/)[^/]*(-v\d+)$/.exec(key) ?? [];
    if (start) for (const address of ["", ...ADDRESSES]) store.call(this, start + address + version, value);
  };
})();
