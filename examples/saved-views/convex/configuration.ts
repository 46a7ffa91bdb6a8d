/** Where views are saved. The app has no schema, so each table appears with its first row. */
export const tables = { state: "view_state", data: "view_data" };
