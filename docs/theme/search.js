// The theme's search worker, with two changes. `hooks.py` adds its source below, as SEARCH_WORKER.
window.Worker = class extends Worker {
  // A page that is opened from its folder may not fetch a worker.
  constructor(url) {
    const isOnDisk = location.protocol === "file:";
    super(isOnDisk ? URL.createObjectURL(new Blob([SEARCH_WORKER], { type: "text/javascript" })) : url);
  }

  // In a query a minus sign means "without", so the index spells a flag with hyphens, U+2010.
  postMessage(message) {
    if (typeof message.data !== "string") return super.postMessage(message);
    const data = message.data.replace(/(?<![\w-])--[a-z-]*/g, (flag) => flag.replaceAll("-", "\u2010"));
    super.postMessage({ ...message, data: data.replace(/-+$/, "") });
  }
};
