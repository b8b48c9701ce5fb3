<?xml version="1.0" encoding="UTF-8"?>
<!--
  A small service, as a project of its own. Run make maven-install at the top of nixpoly's
  checkout, and mvn package here. Then, with the same JDK:

    java @target/java.options -jar target/shop.jar
    curl 'http://127.0.0.1:8080/quote?book=2&lamp=1'
-->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>example</groupId>
  <artifactId>shop</artifactId>
  <version>1</version>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <!-- How Java writes and reads its cache of loaded classes. JDK 25 has a better way, below. -->
    <cache.write>-XX:ArchiveClassesAtExit</cache.write>
    <cache.read>-XX:SharedArchiveFile</cache.read>
    <java.quiet/>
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
        <java.quiet>--sun-misc-unsafe-memory-access=allow</java.quiet>
      </properties>
    </profile>
  </profiles>

  <dependencies>
    <dependency>
      <groupId>org.nixpoly</groupId>
      <artifactId>nixpoly</artifactId>
      <version>0.1.0</version>
      <!-- nixpoly uses none of these, but on the module path GraalPy demands them. -->
      <exclusions>
        <exclusion>
          <groupId>org.graalvm.tools</groupId>
          <artifactId>profiler-tool</artifactId>
        </exclusion>
        <exclusion>
          <groupId>org.graalvm.truffle</groupId>
          <artifactId>truffle-nfi</artifactId>
        </exclusion>
        <exclusion>
          <groupId>org.graalvm.truffle</groupId>
          <artifactId>truffle-nfi-libffi</artifactId>
        </exclusion>
        <exclusion>
          <groupId>org.graalvm.truffle</groupId>
          <artifactId>truffle-nfi-panama</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <build>
    <finalName>shop</finalName>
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
        <groupId>org.nixpoly</groupId>
        <artifactId>nixpoly-maven-plugin</artifactId>
        <version>0.1.0</version>
        <configuration>
          <documents>
            <document>
              <file>src/main/resources/shop</file>
              <attribute>prices</attribute>
              <resource>prices.json</resource>
            </document>
          </documents>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>precompile</goal>
              <goal>evaluate</goal>
              <goal>test</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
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
              <mainClass>shop.Shop</mainClass>
              <addClasspath>true</addClasspath>
              <classpathPrefix>lib/</classpathPrefix>
            </manifest>
            <manifestEntries>
              <Enable-Native-Access>ALL-UNNAMED</Enable-Native-Access>
            </manifestEntries>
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
        <!-- Runs the program once, and keeps the classes that it loaded for later starts. -->
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.5.1</version>
        <executions>
          <execution>
            <id>write-start-up-cache</id>
            <phase>package</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <executable>${java.home}/bin/java</executable>
              <commandlineArgs>
                ${cache.write}=target/start-up.cache ${java.quiet} -Xlog:disable
                -XX:TieredStopAtLevel=1 -XX:+UseParallelGC -jar target/shop.jar --check
              </commandlineArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
