function (key) {
  const seen = (window.uploadsSeen ??= new Set());
  if (seen.has(key)) return;
  seen.add(key);
  const watch = setInterval(() => {
    const box = document.querySelector(`.st-key-${key}`);
    const button = document.querySelector(`.st-key-load_${key} button`);
    if (box && !button) return;
    if (box && !box.querySelector('[aria-invalid="true"]')) button.click();
    clearInterval(watch);
  }, 30);
}
