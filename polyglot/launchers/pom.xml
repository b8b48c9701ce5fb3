<?xml version="1.0" encoding="UTF-8"?>
<!-- The jars that the launchers in build/bin run on. Nothing is compiled here. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>org.nixpoly</groupId>
  <artifactId>nixpoly-launchers</artifactId>
  <version>0</version>
  <packaging>pom</packaging>

  <properties>
    <!-- The same as in ../pom.xml. -->
    <graalvm.version>25.0.3</graalvm.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.graalvm.polyglot</groupId>
      <artifactId>polyglot</artifactId>
      <version>${graalvm.version}</version>
    </dependency>
    <dependency>
      <groupId>org.graalvm.truffle</groupId>
      <artifactId>truffle-runtime</artifactId>
      <version>${graalvm.version}</version>
    </dependency>
    <dependency>
      <groupId>org.graalvm.js</groupId>
      <artifactId>js-language</artifactId>
      <version>${graalvm.version}</version>
    </dependency>
    <dependency>
      <groupId>org.graalvm.python</groupId>
      <artifactId>python-language</artifactId>
      <version>${graalvm.version}</version>
    </dependency>
    <dependency>
      <groupId>org.graalvm.python</groupId>
      <artifactId>python-resources</artifactId>
      <version>${graalvm.version}</version>
    </dependency>
    <dependency>
      <groupId>org.graalvm.python</groupId>
      <artifactId>python-launcher</artifactId>
      <version>${graalvm.version}</version>
    </dependency>
  </dependencies>

  <profiles>
    <profile>
      <!-- Maven has no compiler for the versions from 25.1 on. -->
      <id>jit</id>
      <activation>
        <property>
          <name>!noJit</name>
        </property>
      </activation>
      <dependencies>
        <dependency>
          <groupId>org.graalvm.compiler</groupId>
          <artifactId>compiler</artifactId>
          <version>${graalvm.version}</version>
        </dependency>
      </dependencies>
    </profile>
  </profiles>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.8.1</version>
      </plugin>
    </plugins>
  </build>
</project>
