<?xml version="1.0" encoding="UTF-8"?>
<!--
  A project of its own, which is built to give its first result quickly. Install nixpoly's jar
  (mvn install, in polyglot/), and run mvn package here. Then, with the same JDK:

    java @target/java.options -jar target/hello.jar
-->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>example</groupId>
  <artifactId>hello-nix</artifactId>
  <version>1</version>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <!-- How Java writes and reads its cache of loaded classes. JDK 25 has a better way, below. -->
    <cache.write>-XX:ArchiveClassesAtExit</cache.write>
    <cache.read>-XX:SharedArchiveFile</cache.read>
  </properties>

  <profiles>
    <profile>
      <id>ahead-of-time</id>
      <activation>
        <jdk>[25,)</jdk>
      </activation>
      <properties>
        <cache.write>-XX:AOTCacheOutput</cache.write>
        <cache.read>-XX:AOTCache</cache.read>
      </properties>
    </profile>
  </profiles>

  <dependencies>
    <dependency>
      <groupId>org.nixpoly</groupId>
      <artifactId>nixpoly</artifactId>
      <version>0.1.0</version>
    </dependency>
  </dependencies>

  <build>
    <finalName>hello</finalName>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
      </resource>
      <resource>
        <directory>src/main/launch</directory>
        <targetPath>..</targetPath>
        <filtering>true</filtering>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.3.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.14.0</version>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.5.3</version>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <version>3.4.2</version>
        <configuration>
          <archive>
            <manifest>
              <mainClass>Hello</mainClass>
              <addClasspath>true</addClasspath>
              <classpathPrefix>lib/</classpathPrefix>
            </manifest>
          </archive>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.8.1</version>
        <executions>
          <execution>
            <phase>prepare-package</phase>
            <goals>
              <goal>copy-dependencies</goal>
            </goals>
            <configuration>
              <outputDirectory>target/lib</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.5.1</version>
        <configuration>
          <executable>${java.home}/bin/java</executable>
          <commandlineArgs>-classpath %classpath Hello</commandlineArgs>
        </configuration>
        <executions>
          <execution>
            <!-- Compiles the Nix files into a resource, which Hello names as nix.Precompiled. -->
            <id>precompile-nix</id>
            <phase>compile</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <commandlineArgs>
                -classpath %classpath org.nixpoly.launcher.Precompile
                src/main/resources --output target/classes/hello.nixc
              </commandlineArgs>
            </configuration>
          </execution>
          <execution>
            <!-- Runs the program once, and keeps the classes that it loaded for later starts. -->
            <id>write-start-up-cache</id>
            <phase>package</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <commandlineArgs>
                ${cache.write}=target/start-up.cache -Xlog:disable -jar target/hello.jar
              </commandlineArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
