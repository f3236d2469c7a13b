import java.io.File;
import java.net.URI;
import org.gaul.s3proxy.AuthenticationType;
import org.gaul.s3proxy.S3Proxy;
import org.jclouds.ContextBuilder;
import org.jclouds.blobstore.BlobStore;
import org.jclouds.blobstore.BlobStoreContext;

/** S3Proxy in memory, on loopback, checking signatures. Prints its port, and runs until its input ends. */
public class LocalS3 {
  public static void main(String[] args) throws Exception {
    try {
      BlobStore store =
          ContextBuilder.newBuilder("transient").credentials("test", "test").build(BlobStoreContext.class).getBlobStore();
      store.createContainerInLocation(null, "bucket");
      S3Proxy proxy =
          S3Proxy.builder()
              .blobStore(store)
              .awsAuthentication(AuthenticationType.AWS_V4, "test", "test-secret")
              .ignoreUnknownHeaders(true)
              .endpoint(URI.create("http://127.0.0.1:0"))
              .build();
      proxy.start();
      System.out.println(proxy.getPort());
      System.in.readAllBytes();
    } catch (Throwable error) {
      error.printStackTrace();
    } finally {
      new File(args[0]).delete();
      Runtime.getRuntime().halt(0);
    }
  }
}
