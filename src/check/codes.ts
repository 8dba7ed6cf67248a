export { refusalText } from "../harness/error_codes.ts";
