export { balance, transfer } from "./fresh";

export const experimental_reuseContext = true;
