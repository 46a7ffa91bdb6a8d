import { useMutation } from "convex/react";
import { ConvexError } from "convex/values";
import { type SyntheticEvent, useState } from "react";
import { api } from "../convex/_generated/api";
import { MAX_BODY_LENGTH } from "../convex/limits.ts";

export function Composer({ author }: { author: string }) {
  const send = useMutation(api.messages.send);
  const [body, setBody] = useState("");
  const [problem, setProblem] = useState<string>();

  async function submit(event: SyntheticEvent) {
    event.preventDefault();
    setBody("");
    setProblem(undefined);
    try {
      await send({ author, body });
    } catch (error) {
      setBody((typedSince) => body + typedSince);
      setProblem(error instanceof ConvexError ? String(error.data) : "The message could not be sent.");
    }
  }

  return (
    <form onSubmit={submit}>
      {problem && <p role="alert">{problem}</p>}
      <input
        aria-label="Message"
        placeholder="Write a message"
        autoComplete="off"
        maxLength={MAX_BODY_LENGTH}
        value={body}
        onChange={(e) => setBody(e.target.value)}
      />
      <button type="submit" disabled={body.trim() === ""}>
        Send
      </button>
    </form>
  );
}
