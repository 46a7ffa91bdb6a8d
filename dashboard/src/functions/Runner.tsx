import { Base64, convexToJson, jsonToConvex, type Value } from "convex/values";
import { Play } from "lucide-react";
import { useState } from "react";
import { request } from "../session/http.ts";
import { currentKey } from "../session/key.ts";
import { useComponent } from "../shell/place.ts";
import { Badge, Button, CopyButton, Form, Problem } from "../ui/controls.tsx";
import { duration } from "../ui/format.ts";
import { messageOf, useTask } from "../ui/useTask.ts";
import { Editor, useDraft } from "../values/Editor.tsx";
import { isObject, print } from "../values/print.ts";
import { Code } from "../values/ValueView.tsx";
import { sampleOf, sourceOf } from "../values/validators.ts";
import type { FunctionSpec } from "./specs.ts";

const SAMPLE_USER = { subject: "user-1", issuer: "https://convex.test", name: "Test user" };

interface Result {
  millis: number;
  logLines: string[];
  error?: string;
  /** The value that was returned, or a ConvexError's data. */
  text?: string;
}

/** The key with an identity after it, which is how the CLI acts as a user. */
function actingAs(identity: Value): string {
  if (!isObject(identity) || typeof identity.subject !== "string" || typeof identity.issuer !== "string") {
    throw new Error("An identity is an object with a subject and an issuer.");
  }
  const json = JSON.stringify({ tokenIdentifier: `${identity.issuer}|${identity.subject}`, ...identity });
  return `${currentKey()}:${Base64.fromByteArray(new TextEncoder().encode(json))}`;
}

async function call(componentPath: string, path: string, args: Value, credentials?: string): Promise<Result> {
  if (!isObject(args)) throw new Error("The arguments must be an object.");
  const body = { componentPath, path, args: convexToJson(args), format: "convex_encoded_json" };
  const started = performance.now();
  const reply = await (await request("/api/function", { body, credentials })).json();
  const error = reply.status === "error" ? messageOf(reply.errorMessage) : undefined;
  if (error?.startsWith("ArgumentValidationError")) throw new Error(error);
  const json = error === undefined ? reply.value : reply.errorData;
  const text = json === undefined ? undefined : print(jsonToConvex(json));
  return { millis: performance.now() - started, logLines: reply.logLines ?? [], error, text };
}

export function Runner({ spec }: { spec: FunctionSpec }) {
  const component = useComponent().path;
  const args = useDraft(print(sampleOf(spec.args)));
  const identity = useDraft(print(SAMPLE_USER));
  const [asUser, setAsUser] = useState(false);
  const [result, setResult] = useState<Result>();
  const task = useTask(async () => {
    setResult(undefined);
    const credentials = asUser ? await identity.submit(async (user) => actingAs(user)) : undefined;
    setResult(await args.submit((value) => call(component, spec.name, value, credentials)));
  });
  return (
    <div className="card runner">
      <Form className="stack" onSubmit={task.run}>
        <h2>Arguments</h2>
        <Editor label="Arguments" {...args.editor} />
        {spec.args?.type === "object" && (
          <details>
            <summary className="muted small">Validator</summary>
            <Code text={sourceOf(spec.args)} />
          </details>
        )}
        {asUser && <Editor label="Identity" {...identity.editor} />}
        <Problem>{task.error}</Problem>
        <div className="row">
          <label className="row grow">
            <input type="checkbox" checked={asUser} onChange={(event) => setAsUser(event.target.checked)} />
            Act as a user
          </label>
          <Button type="submit" tone="primary" icon={Play} aria-disabled={task.busy}>
            Run {spec.kind.toLowerCase()}
          </Button>
        </div>
      </Form>
      <section className="stack" aria-label="Result" aria-live="polite">
        <div className="row">
          <h2 className="grow">Result</h2>
          {result && (
            <Badge tone={result.error === undefined ? "good" : "bad"}>
              {result.error === undefined ? "Success" : "Failure"} in {duration(result.millis)}
            </Badge>
          )}
          {result?.text && <CopyButton text={result.text} label="Copy the result" />}
        </div>
        {!result && (
          <p className="muted">
            {task.busy ? "Running…" : "Run the function to see what it returns and logs."}
            {!task.busy && spec.kind !== "Query" && " It works on your real data."}
          </p>
        )}
        {Boolean(result?.logLines.length) && <pre className="code muted">{result?.logLines.join("\n")}</pre>}
        <Problem>{result?.error}</Problem>
        {result?.text && <Code text={result.text} />}
      </section>
    </div>
  );
}
