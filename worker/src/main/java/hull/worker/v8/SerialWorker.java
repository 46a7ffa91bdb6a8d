package hull.worker.v8;

import com.caoccao.javet.exceptions.JavetException;
import hull.worker.protocol.FrameChannel;
import hull.worker.protocol.Invocation;
import hull.worker.protocol.WorkerFrame;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Runs one call at a time on one thread, nested calls on top of their callers. */
final class SerialWorker implements Runnable {
  private final Engine engine;
  private final FrameChannel wire;
  private @Nullable ModuleCompiler compiler;

  SerialWorker(Engine engine, FrameChannel wire) {
    this.engine = engine;
    this.wire = wire;
  }

  @Override
  public void run() {
    while (true) {
      Deque<WorkerFrame> foreseen = new ArrayDeque<>();
      WorkerFrame frame = read();
      for (; frame.type() != WorkerFrame.Type.INVOKE; frame = read()) {
        foreseen.add(frame);
      }
      serve(frame, foreseen);
    }
  }

  /** {@code foreseen} holds requests and their answers in turn. */
  void serve(WorkerFrame start, Deque<WorkerFrame> foreseen) {
    Invocation invocation = Invocation.from(start);
    if (invocation.kind() == Invocation.Kind.COMPILE
        || invocation.kind() == Invocation.Kind.CHECK) {
      write(compile(invocation));
      flush();
      return;
    }
    RunningCall execution =
        new SerialExecution(
            engine, invocation, this, start.hasFlag(WorkerFrame.TRUST_WRITES), foreseen);
    write(execution.run());
    flush();
    execution.release();
  }

  private WorkerFrame compile(Invocation module) {
    try {
      if (compiler == null) {
        compiler = new ModuleCompiler(engine);
      }
      String source = engine.files.source(module.folder(), module.module());
      boolean rewrite = module.kind() == Invocation.Kind.COMPILE;
      engine.files.keepCompiled(
          module.folder(), module.module(), compiler.compile(module.module(), source, rewrite));
      return WorkerFrame.of(WorkerFrame.Type.RETURNED, 0, 0, "null");
    } catch (IOException full) {
      return WorkerFrame.of(
          WorkerFrame.Type.STOPPED, 0, 0, "The server could not write to its disk");
    } catch (JavetException broken) {
      throw new IllegalStateException(broken);
    }
  }

  WorkerFrame read() {
    try {
      return wire.read();
    } catch (IOException closed) {
      throw WorkerMain.serverLeft();
    }
  }

  void write(WorkerFrame frame) {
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
