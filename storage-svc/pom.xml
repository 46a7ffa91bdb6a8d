<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>hull</groupId>
    <artifactId>hull-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>storage-svc</artifactId>
  <description>Snapshot reads, the committer, SQLite and PostgreSQL, and the commit feed.</description>

  <dependencies>
    <dependency>
      <groupId>hull</groupId>
      <artifactId>core</artifactId>
    </dependency>
    <dependency>
      <groupId>org.xerial</groupId>
      <artifactId>sqlite-jdbc</artifactId>
      <version>3.54.1.0</version>
    </dependency>
  </dependencies>
</project>
