/** Text that raises an alert if a page takes it for HTML. */
export const MARKUP = "<img src=x onerror=alert(1)><b>bold";
