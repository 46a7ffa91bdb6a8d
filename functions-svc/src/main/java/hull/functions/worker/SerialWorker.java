package hull.functions.worker;

import com.caoccao.javet.exceptions.JavetException;
import java.io.IOException;
import java.nio.file.Files;

/** Runs one call at a time on one thread, nested calls on top of their callers. */
final class SerialWorker implements Runnable {
  private final Engine engine;
  private final Wire wire;

  SerialWorker(Engine engine, Wire wire) {
    this.engine = engine;
    this.wire = wire;
  }

  @Override
  public void run() {
    while (true) {
      serve(Invocation.from(read()));
    }
  }

  void serve(Invocation invocation) {
    Execution execution = new SerialExecution(engine, invocation, this);
    Frame ending = execution.run();
    if (invocation.kind() == Invocation.Kind.SNAPSHOT) {
      Invocation.Snapshot made =
          execution.hasFailed() ? Invocation.Snapshot.NONE : snapshot(execution);
      ending = Frame.of(Frame.Type.RETURNED, 0, ending.ref(), made);
    }
    write(ending);
    flush();
    execution.release();
  }

  private Invocation.Snapshot snapshot(Execution execution) {
    Invocation asked = execution.invocation;
    try {
      byte[] blob = execution.isolate().takeSnapshot();
      if (blob == null || blob.length > engine.options.heapBytes() / 2) {
        return Invocation.Snapshot.NONE;
      }
      Files.write(engine.folder(asked.folder()).snapshot(asked.module()), blob);
      // V8 aborts on restoring some heaps, such as one with a polyfill of a built-in that it adds
      // only then. If so, let that happen here, where the server takes it to mean "no snapshot".
      new Isolate(
              engine,
              new Invocation(
                  Invocation.Kind.QUERY,
                  asked.folder(),
                  asked.module(),
                  "",
                  new byte[0],
                  0,
                  0,
                  true))
          .close();
    } catch (JavetException | IOException failed) {
      System.err.println("No snapshot of " + asked.module() + ": " + failed);
      return Invocation.Snapshot.NONE;
    }
    return execution.isolate().modules.sawDynamicImport()
        ? Invocation.Snapshot.ALL_BUT_ACTIONS
        : Invocation.Snapshot.ALL;
  }

  Frame read() {
    try {
      return wire.read();
    } catch (IOException closed) {
      throw WorkerMain.serverLeft();
    }
  }

  void write(Frame frame) {
    try {
      wire.write(frame);
    } catch (IOException closed) {
      throw WorkerMain.serverLeft();
    }
  }

  void flush() {
    try {
      wire.flush();
    } catch (IOException closed) {
      throw WorkerMain.serverLeft();
    }
  }
}
