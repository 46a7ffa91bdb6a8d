import { query } from "./_generated/server";

function explode(): never {
  throw new TypeError("boom");
}

export default query(() => {
  console.log("about to fail");
  explode();
});
