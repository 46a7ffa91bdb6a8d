package hull.server.dev;

import hull.core.failure.Failure;
import hull.core.value.JsonInput;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A Convex app's folder and its {@code package.json}. */
record App(Path folder, Obj manifest) {
  static App at(Path given) {
    Path folder = given.toAbsolutePath().normalize();
    Path file = folder.resolve("package.json");
    try {
      return new App(folder, JsonInput.parseObject(Files.readString(file).replace("\uFEFF", "")));
    } catch (IOException unreadable) {
      throw Failure.badRequest("NotAnApp", "Cannot read " + file + ". Is that an app's folder?");
    } catch (Failure malformed) {
      throw Failure.badRequest("NotAnApp", file + ": " + malformed.getMessage());
    }
  }

  boolean hasScript(String name) {
    return manifest.get("scripts") instanceof Obj scripts && scripts.get(name) instanceof Value.Str;
  }

  boolean lacksPackages() {
    return Stream.of("dependencies", "devDependencies")
        .filter(manifest::has)
        .flatMap(group -> manifest.object(group).fields().keySet().stream())
        .anyMatch(name -> findPackage(name).isEmpty());
  }

  /** Keeps to the lock file if there is one. */
  List<String> installCommand() {
    String verb = Files.exists(folder.resolve("package-lock.json")) ? "ci" : "install";
    return List.of(
        "npm",
        verb,
        "--include=dev",
        "--prefer-offline",
        "--no-audit",
        "--no-fund",
        "--loglevel=error");
  }

  /** The app's own copy of the Convex CLI. */
  Path cli() {
    return findPackage("convex")
        .orElseThrow(
            () ->
                Failure.badRequest("NotAnApp", folder + " does not depend on the convex package."))
        .resolve("bin/main.js");
  }

  /** Looks where Node does, since a workspace keeps its packages further up. */
  private Optional<Path> findPackage(String name) {
    return Stream.iterate(folder, parent -> parent != null, Path::getParent)
        .map(parent -> parent.resolve("node_modules").resolve(name))
        .filter(Files::isDirectory)
        .findFirst();
  }
}
