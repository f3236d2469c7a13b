import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.util.Base64;
import java.util.HexFormat;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.MiniDFSCluster;

/**
 * Hadoop's mini cluster, on loopback. Prints the name node's HTTP port, and then answers commands through
 * Hadoop's native client, until its input ends. Paths are in hexadecimal.
 */
public class MiniHdfs {
  public static void main(String[] args) throws Exception {
    File folder = new File(args[0]);
    try {
      Configuration conf = new Configuration();
      conf.set("dfs.datanode.hostname", "127.0.0.1");
      conf.set("hadoop.tmp.dir", args[0]);
      // Closing a file waits for the data node's report, by default in steps that start at 400 ms.
      conf.setInt("dfs.client.block.write.locateFollowingBlock.initial.delay.ms", 5);
      conf.setInt("dfs.client.block.write.locateFollowingBlock.retries", 13);
      MiniDFSCluster cluster = new MiniDFSCluster.Builder(conf, folder).build();
      cluster.waitActive();
      FileSystem fs = cluster.getFileSystem();
      FileSystem.mkdirs(fs, new Path("/open"), new FsPermission("777"));
      System.out.println(cluster.getNameNode().getHttpAddress().getPort());
      BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
      for (String line; (line = input.readLine()) != null; ) {
        String[] words = line.split(" ");
        Path path = new Path(new String(HexFormat.of().parseHex(words[1]), UTF_8));
        System.out.println(words[0].equals("read") ? read(fs, path) : fs.delete(path, true));
      }
    } catch (Throwable error) {
      error.printStackTrace();
    } finally {
      FileUtil.fullyDelete(folder);
      Runtime.getRuntime().halt(0);
    }
  }

  static String read(FileSystem fs, Path root) throws Exception {
    if (!fs.exists(root)) return "";
    StringBuilder reply = new StringBuilder();
    for (var files = fs.listFiles(root, true); files.hasNext(); ) {
      var file = files.next();
      try (var content = fs.open(file.getPath())) {
        reply.append(HexFormat.of().formatHex(file.getPath().toUri().getPath().getBytes(UTF_8))).append(':');
        reply.append(Base64.getEncoder().encodeToString(content.readAllBytes())).append(' ');
      }
    }
    return reply.toString();
  }
}
