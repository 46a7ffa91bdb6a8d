package hull.gateway.statistics;

/** A function's short name, or an HTTP action's method and route, within its component. */
record FunctionName(String component, String path) {}
